// The edge of the functions that call the core's batch kernels, which may throw.
#pragma once

#include "capi/boundary.hpp"
#include "gazecore/timing.hpp"

namespace gazecore::capi {

// Runs `work`, and turns whatever it throws into a status and the last error.
gazecore_status run_guarded(gazecore_status (*work)(void*), void* context) noexcept;

template <class Work>
gazecore_status guarded(Work work) noexcept {
  return run_guarded(
      [](void* context) -> gazecore_status { return (*static_cast<Work*>(context))(); }, &work);
}

// Throws unless that many items could be in memory.
Index to_index(std::uint64_t count);

// A caller's recording, with its blocks found.
class Recording {
 public:
  gazecore_status open(const gazecore_gaze* given);
  const Gaze& gaze() const { return gaze_; }
  std::size_t size() const { return static_cast<std::size_t>(gaze_.size); }

 private:
  Timing timing_;
  Gaze gaze_;
};

// Sets `count`, and if there is room writes each item(k) to the caller's array.
template <class Struct, class Item>
gazecore_status write_array(std::size_t needed, Item item, Struct* array, std::size_t capacity,
                            std::size_t* count) {
  *count = needed;
  if (needed > capacity) return GAZECORE_TOO_SMALL;
  if (needed > 0) GAZECORE_TRY(check_size(array));
  for (std::size_t k = 0; k < needed; ++k) write_struct(item(k), array, k);
  return GAZECORE_OK;
}

}  // namespace gazecore::capi
