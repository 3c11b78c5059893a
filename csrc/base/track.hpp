// Positions in fixed point. Their sums and differences are exact and may wrap around, so a stream
// is as precise after a day, or ten turns of the head, as in its first second.
#pragma once

#include <algorithm>
#include <cstdint>

#include "base/arrow.hpp"

namespace gazecore::online {

constexpr float kUnitsPerDegree = 16384;

struct Fixed {
  std::uint32_t x = 0, y = 0;

  Fixed operator+(Fixed other) const { return {x + other.x, y + other.y}; }
  Fixed operator-(Fixed other) const { return {x - other.x, y - other.y}; }

  // Of a difference.
  Arrow times(float gain) const {
    return {static_cast<float>(static_cast<std::int32_t>(x)) * gain,
            static_cast<float>(static_cast<std::int32_t>(y)) * gain};
  }
  Arrow degrees() const { return times(1 / kUnitsPerDegree); }
};

// Follows finite positions from the first one on, in steps of at most 128 degrees.
class Track {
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
    constexpr double kLongest = 128.0 * kUnitsPerDegree;
    const double exact = (to - from) * kUnitsPerDegree;
    const auto units = static_cast<std::int32_t>(std::clamp(exact, -kLongest, kLongest) +
                                                 std::copysign(0.5, exact));
    from = std::abs(exact) < kLongest ? from + units * (1.0 / kUnitsPerDegree) : to;
    return static_cast<std::uint32_t>(units);
  }

  Fixed now_;
  double x_ = 0, y_ = 0;  // where `now_` is
  bool started_ = false;
};

// A mean that forgets: the share that a new value gets, every period_s.
inline float forgetting(float period_s, float memory_s) { return period_s / (period_s + memory_s); }

// Moves a mean towards a value. What has all but died away becomes zero, because denormal numbers
// are a hundred times slower on some processors.
inline void approach(float& mean, float value, float share) {
  mean += share * (value - mean);
  if (std::abs(mean) < 1e-9F) mean = 0;
}
inline void approach(Arrow& mean, Arrow value, float share) {
  approach(mean.x, value.x, share);
  approach(mean.y, value.y, share);
}

// Counts up to a number that no window reaches.
inline int later(int count) { return std::min(count + 1, 1 << 20); }

}  // namespace gazecore::online
