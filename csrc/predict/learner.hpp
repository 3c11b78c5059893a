// Online regression of a displacement on basis vectors, minimising the mean Euclidean error.
//
// The basis vectors are strongly correlated, so plain gradient steps would converge slowly. This is
// an online Newton method instead: it accumulates the Hessian (`curvature`), and takes one sweep of
// coordinate descent after each example. Unlike recursive least squares it inverts nothing, and so
// has no covariance wind-up.
#pragma once

#include <array>

#include "gazecore/vec2.hpp"

namespace gazecore::predict {

constexpr std::size_t kTerms = 16;

using Weights = std::array<float, kTerms>;

struct Terms {
  Weights x{}, y{};

  Vec2f mix(const Weights& weights) const;
};

struct LearnerParams {
  float size_deg;         // updates are normalised by input size above this many degrees
  float ridge;            // added to the Hessian's diagonal
  float forgetting_rate;  // the share of the Hessian that decays at each example
};

class Learner {
 public:
  static constexpr float kMaxWeight = 4, kMaxCurvature = 1e7F;

  // Takes the terms of a prediction and its error, and returns the change to the weights.
  Weights learn(const Terms& terms, Vec2f error, const LearnerParams& params);
  void clear_gradient() { gradient_ = {}; }

  std::array<Weights, kTerms> curvature{};

 private:
  Weights gradient_{};  // what the sweeps have left of it
};

}  // namespace gazecore::predict
