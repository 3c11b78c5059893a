// The kernels that take frames of video.
#include "capi/batch.hpp"
#include "gazecore/attention.hpp"
#include "gazecore/saliency.hpp"

using namespace gazecore;
using namespace gazecore::capi;

struct gazecore_finder {
  static constexpr std::uint32_t kTag = 0x444E4946;
  std::uint32_t tag;
  CandidateFinder core;
};

namespace {

// Calls work(pixels) with their type.
template <class Work>
void typed(const void* pixels, std::int32_t type, Work work) {
  if (type == GAZECORE_UINT8) return work(static_cast<const std::uint8_t*>(pixels));
  if (type == GAZECORE_FLOAT32) return work(static_cast<const float*>(pixels));
  throw Error("frames must be GAZECORE_UINT8 or GAZECORE_FLOAT32");
}

}  // namespace

gazecore_status gazecore_tensor_invariants(const void* frames, int32_t type, size_t count,
                                           size_t width, size_t height, float* h, float* s,
                                           float* k) {
  return guarded([&] {
    require(check_arrays(count, frames, h, s, k));
    typed(frames, type, [&](const auto* pixels) {
      tensor_invariants(pixels, to_index(count), {to_index(width), to_index(height)}, {h, s, k});
    });
  });
}

gazecore_status gazecore_finder_create(size_t width, size_t height, int32_t levels,
                                       double threshold, gazecore_finder** finder) {
  return guarded([&] {
    require(check_pointers(finder));
    *finder = nullptr;
    *finder = new gazecore_finder{
        gazecore_finder::kTag,
        CandidateFinder({to_index(width), to_index(height)}, {levels, threshold})};
  });
}

gazecore_status gazecore_finder_push(gazecore_finder* finder, const void* frame, int32_t type,
                                     ptrdiff_t stride, gazecore_candidate* candidates,
                                     size_t capacity, size_t* count) {
  return guarded([&] {
    require(check_object(finder));
    require(check_pointers(frame, count));
    require(check_arrays(capacity, candidates));
    std::vector<SalientPoint> points(capacity);
    typed(frame, type, [&](const auto* pixels) {
      *count = static_cast<std::size_t>(
          finder->core.push(pixels, stride, points.data(), to_index(capacity)));
    });
    for (std::size_t i = 0; i < *count; ++i)
      candidates[i] = {static_cast<double>(points[i].x), static_cast<double>(points[i].y),
                       points[i].strength};
  });
}

void gazecore_finder_destroy(gazecore_finder* finder) { delete finder; }

gazecore_status gazecore_foveate(const uint8_t* frame, size_t width, size_t height, size_t channels,
                                 const gazecore_fovea* fovea, uint8_t* out) {
  return guarded([&] {
    gazecore_fovea f{};
    require(read_struct(fovea, f));
    require(check_pointers(frame, out));
    foveate(frame, to_index(height), to_index(width), to_index(channels),
            {{f.x_px, f.y_px}, {f.x_px_per_deg, f.y_px_per_deg}, f.region_deg, f.falloff}, out);
  });
}
