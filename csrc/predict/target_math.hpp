// Functions of plain arithmetic, which round alike on every platform, as those of libm do not.
#pragma once

#include <cmath>

#include "gazecore/targets.hpp"

namespace gazecore::targets {

// The ranges that learning keeps an Observer in.
constexpr double kMostPreference = 10, kMostMix = 1e6;
constexpr double kLeastSpreadDeg = 0.5, kMostSpreadDeg = 50;

inline double square(double v) { return v * v; }

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator*(Point a, double factor) { return {a.x * factor, a.y * factor}; }
inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
inline double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
inline double squared(Point a) { return dot(a, a); }
inline double length(Point a) { return std::sqrt(squared(a)); }

// False for NaN.
inline bool within(double value, double limit) { return std::fabs(value) <= limit; }
inline bool usable(Point p) { return within(p.x, kMostDegrees) && within(p.y, kMostDegrees); }
inline bool usable_time(double t) { return within(t, 1e15); }

inline double bounded(double value, double low, double high) {
  return value > high ? high : value > low ? value : low;
}

// Near exp(x): within 1 % for |x| < 9, and positive and rising for x > -4096.
inline double rough_exp(double x) {
  double power = 1 + x / 4096;
  for (int i = 0; i < 12; ++i) power *= power;
  return power;
}

// Within 0.002 of log(x), for x from 1e-6 to 1e6.
inline double rough_log(double x) {
  double whole = 0;
  for (int i = 0; i < 10 && x > 2; ++i) {
    x /= 4;
    whole += 2;
  }
  for (int i = 0; i < 10 && x < 0.5; ++i) {
    x *= 4;
    whole -= 2;
  }
  const double z = (x - 1) / (x + 1);
  return whole * 0.6931471805599453 + 2 * z * (1 + z * z * (1.0 / 3 + z * z / 5));
}

// Student's t in a plane, with four degrees of freedom, as a share of its peak, at this squared
// distance in units of its scale. A Gaussian's tails would let one odd saccade undo all learning.
inline double bell(double squared_distance) {
  const double root = 1 / (1 + squared_distance / 4);
  return root * root * root;
}

}  // namespace gazecore::targets
