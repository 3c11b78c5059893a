// Positions in fixed point. Their sums and differences are exact and may wrap around, so a stream
// is as precise after a day, or ten turns of the head, as in its first second.
#pragma once

#include <algorithm>
#include <cstdint>

#include "gazecore/vec2.hpp"

namespace gazecore {

constexpr float kUnitsPerDegree = 16384;

using Fixed = Vec2<std::uint32_t>;

// The difference of two fixed-point values, times `gain`.
inline Vec2f to_float(Fixed difference, float gain = 1 / kUnitsPerDegree) {
  return {static_cast<float>(static_cast<std::int32_t>(difference.x)) * gain,
          static_cast<float>(static_cast<std::int32_t>(difference.y)) * gain};
}

// Converts finite positions to fixed point, relative to the first, in steps of at most 128 degrees.
class FixedPointTrack {
 public:
  Fixed now() const { return now_; }

  void move_to(double x, double y) {
    if (!started_) jump_to(x, y);
    now_ = now_ + Fixed{step(x, x_), step(y, y_)};
  }

  // Goes on from there as if gaze had not moved.
  void jump_to(double x, double y) {
    x_ = x;
    y_ = y;
    started_ = true;
  }

 private:
  static std::uint32_t step(double to, double& from) {
    constexpr double kMaxLength = 128.0 * kUnitsPerDegree;
    const double exact = (to - from) * kUnitsPerDegree;
    const auto units = static_cast<std::int32_t>(std::clamp(exact, -kMaxLength, kMaxLength) +
                                                 std::copysign(0.5, exact));
    from = std::abs(exact) < kMaxLength ? from + units * (1.0 / kUnitsPerDegree) : to;
    return static_cast<std::uint32_t>(units);
  }

  Fixed now_;
  double x_ = 0, y_ = 0;  // where `now_` is
  bool started_ = false;
};

}  // namespace gazecore
