// The learning rule of both of Böhme et al.'s predictors.
#pragma once

#include <cmath>
#include <limits>

namespace gazecore::predict {

// The prediction is w P, where P has the columns x and y, and it missed by e. Adds epsilon P e to
// w, with epsilon = rate |P e|^2 / |P'P e|^2: that share of the step that would leave the least
// error. Returns false, with w unchanged, where epsilon is 0/0 or anything is not finite.
template <class Real>
bool line_search_update(const Real* x, const Real* y, double* weights, int count, double error_x,
                        double error_y, double rate) {
  double length = 0, effect_x = 0, effect_y = 0;
  for (int i = 0; i < count; ++i) {
    const double gradient = x[i] * error_x + y[i] * error_y;
    length += gradient * gradient;
    effect_x += x[i] * gradient;
    effect_y += y[i] * gradient;
  }
  const double effect = effect_x * effect_x + effect_y * effect_y;
  constexpr double kMost = std::numeric_limits<double>::max();
  if (!(effect > 0 && effect <= kMost)) return false;
  const double epsilon = rate * length / effect;
  if (!(std::fabs(epsilon) <= kMost)) return false;
  for (int i = 0; i < count; ++i) weights[i] += epsilon * (x[i] * error_x + y[i] * error_y);
  return true;
}

}  // namespace gazecore::predict
