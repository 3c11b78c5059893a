#pragma once

#include "ferns/model/causal_features.hpp"
#include "ferns/model/scores.hpp"

namespace gazecore::ferns::causal {

// Viterbi's recursion, which knows at each cell the best labelling that ends there.
class Decoder {
 public:
  Decoder() = default;
  Decoder(const ModelView& model, double period_s);

  // Returns the best class, and writes for each class the one that it best follows.
  Byte advance(const ClassScores& scores, std::array<Byte, kMostClasses>& follows);

 private:
  std::size_t classes_ = 0;
  std::array<std::array<std::int32_t, kMostClasses>, kMostClasses> gains_{};  // from and to
  std::array<std::int32_t, kMostClasses> bias_{}, worth_{};
};

}  // namespace gazecore::ferns::causal
