#pragma once

#include "ferns/model/causal_features.hpp"
#include "ferns/model/scores.hpp"

namespace gazecore::ferns::causal {

// Viterbi decoding, one bin at a time.
class Decoder {
 public:
  Decoder() = default;
  Decoder(const ModelView& model, double period_s);

  // Returns the best class, and writes the back pointer of each class.
  Byte advance(const ClassScores& scores, std::array<Byte, kMaxClasses>& follows);

 private:
  std::size_t classes_ = 0;
  std::array<std::array<std::int32_t, kMaxClasses>, kMaxClasses> gains_{};  // from and to
  std::array<std::int32_t, kMaxClasses> bias_{}, path_scores_{};
};

}  // namespace gazecore::ferns::causal
