// From a tracker's time stamps to its ticks: the even times at which it took its samples.
#pragma once

#include <algorithm>
#include <cmath>

#include "gazecore/types.hpp"

namespace gazecore {

// The bins nearest to a duration, and at least `least`.
inline Index bins_in(double seconds, double period_s, Index least) {
  // The slack settles a duration of exactly so many bins and a half, whatever the rounding.
  return std::max(static_cast<Index>(seconds / period_s + 0.501), least);
}

// Counts the tracker's ticks. Interpolating at the stamps would smooth the noise by a varying
// amount, and stamps jitter more than cameras do. So each sample is one tick after the last, unless
// that would leave it most of a tick early or late.
class SampleClock {
 public:
  SampleClock() = default;
  SampleClock(double start_s, double period_s) : start_(start_s), rate_(1 / period_s) {}

  // Takes the next tick, if that is about when the sample came.
  bool step_if_due(double time) {
    const double late = lateness(time);
    if (!(std::abs(late) < 0.75)) return false;
    step(late);
    return true;
  }

  // The ticks since the sample before: 0 if this one is one too many.
  Index ticks_until(double time) {
    constexpr double kMaxSkipped = 256;
    if (step_if_due(time)) return 1;
    const double skipped = std::fmax(std::round(lateness(time)), -1.0);
    due_ += skipped;
    step(lateness(time));
    return static_cast<Index>(std::min(skipped, kMaxSkipped)) + 1;
  }

 private:
  double lateness(double time) const { return (time - start_) * rate_ - due_; }
  // A phase-locked loop: the small correction follows a rate that is slightly off.
  void step(double late) { due_ = (due_ + 1) + 0.05 * late; }

  double start_ = 0, rate_ = 0, due_ = 0;  // `due_` is in periods
};

}  // namespace gazecore
