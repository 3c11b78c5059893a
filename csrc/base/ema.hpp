// Exponential moving averages, and counters that cannot overflow, for code that runs for days.
#pragma once

#include <algorithm>

#include "gazecore/vec2.hpp"

namespace gazecore {

// The weight of each new value, when one comes every `period`.
inline float ema_weight(float period, float time_constant) {
  return period / (period + time_constant);
}

// A mean near zero is flushed to zero: denormal numbers are very slow on some processors.
inline void ema_update(float& mean, float value, float weight) {
  mean += weight * (value - mean);
  if (std::abs(mean) < 1e-9F) mean = 0;
}
inline void ema_update(Vec2f& mean, Vec2f value, float weight) {
  ema_update(mean.x, value.x, weight);
  ema_update(mean.y, value.y, weight);
}

constexpr int kSaturated = 1 << 20;  // more samples than any window holds
inline int saturating_increment(int count) { return std::min(count + 1, kSaturated); }

}  // namespace gazecore
