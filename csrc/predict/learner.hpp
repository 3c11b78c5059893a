// Fits the weights of a mix of arrows to the least mean distance, a lesson at a time.
//
// The arrows of recent motion are much alike, so plain gradient steps would crawl. This is Newton's
// method instead: it sums the curvature of the lessons, and after each takes a sweep of coordinate
// descent. Unlike recursive least squares it inverts nothing, and so cannot wind up.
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

struct Schooling {
  float size_deg;   // lessons with smaller arrows count by their size, and larger ones alike
  float caution;    // the curvature that the weights have before any lesson
  float forgotten;  // the share of the curvature that each lesson replaces
};

class Learner {
 public:
  static constexpr float kLargestWeight = 4, kLargestCurvature = 1e7F;

  // Takes a mix that missed by `error`, and returns the change to its weights.
  Weights learn(const Terms& terms, Vec2f error, const Schooling& schooling);
  void settle() { slope_ = {}; }

  std::array<Weights, kTerms> curvature{};

 private:
  Weights slope_{};  // that the sweeps have not yet taken up
};

}  // namespace gazecore::predict
