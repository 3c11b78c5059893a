#include "ferns/causal/decoder.hpp"

namespace gazecore::ferns::causal {

constexpr std::int32_t kForbidden = -(1 << 28), kMaxEmission = 16 * kScoreUnit;

Decoder::Decoder(const ModelView& model, double period_s) : classes_(model.class_count) {
  for (std::size_t from = 0; from < classes_; ++from) {
    const ClassView& model_class = model.classes[from];
    bias_[from] = static_cast<std::int32_t>(model_class.bias * kScoreUnit);
    for (std::size_t to = 0; to < classes_; ++to)
      gains_[from][to] =
          to == from ? 0 : transition_score(model_class.switch_cost[to], period_s, kForbidden);
  }
}

Byte Decoder::advance(const ClassScores& scores, std::array<Byte, kMaxClasses>& follows) {
  // The low bits of a sum name the class that it came from, so one maximum finds both.
  std::array<std::int32_t, kMaxClasses> best{};
  best.fill(2 * kForbidden);
  for (std::size_t from = 0; from < classes_; ++from) {
    for (std::size_t to = 0; to < kMaxClasses; ++to) {
      const std::int32_t sum = (path_scores_[from] + gains_[from][to]) | 7;
      best[to] = std::max(best[to], sum - static_cast<std::int32_t>(from));
    }
  }
  std::size_t top = 0;
  for (std::size_t c = 0; c < classes_; ++c) {
    follows[c] = static_cast<Byte>(~best[c] & 7);
    best[c] = (best[c] & ~7) + std::clamp(scores[c] + bias_[c], -kMaxEmission, kMaxEmission);
    top = best[c] > best[top] ? c : top;
  }
  for (std::size_t c = 0; c < classes_; ++c)
    path_scores_[c] = std::max(best[c] - best[top], kForbidden / 2);
  return static_cast<Byte>(top);
}

}  // namespace gazecore::ferns::causal
