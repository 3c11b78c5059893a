#include "predict/learner.hpp"

#include <algorithm>

#include "predict/kernels.hpp"

namespace gazecore::predict {

Vec2f Terms::mix(const Weights& weights) const {
  Vec2f sum;
  for (std::size_t k = 0; k < kTerms; ++k) sum = sum + Vec2f{x[k], y[k]} * weights[k];
  return sum;
}

Weights Learner::learn(const Terms& terms, Vec2f error, const Schooling& schooling) {
  float squares = 1e-8F;
  for (std::size_t k = 0; k < kTerms; ++k)
    squares += Vec2f{terms.x[k], terms.y[k]}.squared_length();
  // Dividing by the miss makes it the distance that counts and not its square, so that a saccade
  // that nothing foretold weighs no more than any other lesson.
  const float weight = 1 / ((std::sqrt(squares) + schooling.size_deg) *
                            std::sqrt(error.squared_length() + 1e-4F * squares));
  for (std::size_t k = 0; k < kTerms; ++k) {
    const float slope = slope_[k] + weight * error.dot({terms.x[k], terms.y[k]});
    slope_[k] =
        std::abs(slope) < 1e-9F ? 0 : std::clamp(slope, -kLargestCurvature, kLargestCurvature);
  }
  static_assert(sizeof curvature == sizeof(float) * kTerms * kTerms && kTerms == 16);
  // In a plane, a distance curves half as much as that weight would have it.
  GAZECORE_KERNEL(add_curvature)
  (terms.x.data(), terms.y.data(), weight / 2, 1 - schooling.forgotten,
   reinterpret_cast<float*>(&curvature));

  Weights change{}, inverse{}, slope = slope_;
  for (std::size_t k = 0; k < kTerms; ++k)
    inverse[k] = 1 / (std::abs(curvature[k][k]) + schooling.caution);
  for (std::size_t k = 0; k < kTerms; ++k) {
    const float step = change[k] = std::clamp(slope[k] * inverse[k], -1.0F, 1.0F);
    for (std::size_t j = 0; j < kTerms; ++j) slope[j] -= step * curvature[k][j];
  }
  for (std::size_t k = 0; k < kTerms; ++k) slope_[k] = slope[k] - change[k] * schooling.caution;
  return change;
}

}  // namespace gazecore::predict
