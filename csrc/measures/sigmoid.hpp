// What the single and the batch fits share.
#pragma once

#include <vector>

#include "gazecore/kinematics.hpp"

namespace gazecore {

// Room for one value per sample of a saccade. Allocating would be a tenth of a fit's time.
class Scratch {
 public:
  explicit Scratch(Index size) : large_(size > kSmall ? static_cast<std::size_t>(size) : 0) {}

  double* data() { return large_.empty() ? small_ : large_.data(); }
  double& operator[](Index i) { return data()[i]; }

 private:
  static constexpr Index kSmall = 256;
  double small_[kSmall];
  std::vector<double> large_;
};

// In the units of run_tasks.
inline Index fitting_cost(std::size_t fits, FitStart start) {
  return static_cast<Index>(fits) * (start == FitStart::kGrid ? 1'000'000 : 2'000);
}

}  // namespace gazecore
