// Limits and small functions that the target predictors share.
#pragma once

#include <cmath>

#include "base/fast_math.hpp"
#include "gazecore/targets.hpp"

namespace gazecore::targets {

// The ranges that learning keeps an Observer in.
constexpr double kMaxPreference = 10, kMaxMix = 1e6;
constexpr double kMinSpreadDeg = 0.5, kMaxSpreadDeg = 50;

inline double square(double v) { return v * v; }

// False for NaN.
inline bool within(double value, double limit) { return std::fabs(value) <= limit; }
inline bool usable(Vec2d p) { return within(p.x, kMaxDegrees) && within(p.y, kMaxDegrees); }
inline bool usable_time(double t) { return within(t, 1e15); }

inline double bounded(double value, double low, double high) {
  return value > high ? high : value > low ? value : low;
}

// Student's t in a plane, with four degrees of freedom, as a share of its peak, at this squared
// distance in units of its scale. A Gaussian's tails would let one odd saccade undo all learning.
inline double student_t(double squared_distance) {
  const double root = 1 / (1 + squared_distance / 4);
  return root * root * root;
}

}  // namespace gazecore::targets
