#include "ferns/causal/decoder.hpp"

namespace gazecore::ferns::causal {

constexpr std::int32_t kNever = -(1 << 28), kMostEvidence = 16 * kScoreUnit;

Decoder::Decoder(const ModelView& model, double period_s) : classes_(model.class_count) {
  for (std::size_t from = 0; from < classes_; ++from) {
    const ClassView& own = model.classes[from];
    bias_[from] = static_cast<std::int32_t>(own.bias * kScoreUnit);
    for (std::size_t to = 0; to < classes_; ++to)
      gains_[from][to] = to == from ? 0 : switch_gain(own.switch_cost[to], period_s, kNever);
  }
}

Byte Decoder::advance(const ClassScores& scores, std::array<Byte, kMostClasses>& follows) {
  // The low bits of a sum name the class that it came from, so one maximum finds both.
  std::array<std::int32_t, kMostClasses> best{};
  best.fill(2 * kNever);
  for (std::size_t from = 0; from < classes_; ++from) {
    for (std::size_t to = 0; to < kMostClasses; ++to) {
      const std::int32_t sum = (worth_[from] + gains_[from][to]) | 7;
      best[to] = std::max(best[to], sum - static_cast<std::int32_t>(from));
    }
  }
  std::size_t top = 0;
  for (std::size_t c = 0; c < classes_; ++c) {
    follows[c] = static_cast<Byte>(~best[c] & 7);
    best[c] = (best[c] & ~7) + std::clamp(scores[c] + bias_[c], -kMostEvidence, kMostEvidence);
    top = best[c] > best[top] ? c : top;
  }
  for (std::size_t c = 0; c < classes_; ++c) worth_[c] = std::max(best[c] - best[top], kNever / 2);
  return static_cast<Byte>(top);
}

}  // namespace gazecore::ferns::causal
