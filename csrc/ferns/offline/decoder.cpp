#include "ferns/offline/decoder.hpp"

#include <algorithm>

#include "ferns/model/scores.hpp"

namespace gazecore::ferns::offline {

void Decoder::run(const Model& model, double period_s, const std::int16_t* scores, Index size,
                  std::uint8_t* chosen) {
  trellis_ = {};
  trellis_.classes = static_cast<int>(model.classes.size());
  for (std::size_t from = 0; from < model.classes.size(); ++from) {
    const ModelClass& model_class = model.classes[from];
    trellis_.least[from] = bins_in(model_class.min_duration_s, period_s, 1);
    trellis_.bias[from] = static_cast<std::int32_t>(model_class.bias * kScoreUnit);
    for (std::size_t to = 0; to < kMaxClasses; ++to) {
      trellis_.gain[from][to] =
          to == from ? simd::kForbidden
                     : transition_score(model_class.switch_cost[to], period_s, simd::kForbidden);
    }
  }
  path_scores_.resize(size * kMaxClasses, 0);
  const Index margin =
      *std::max_element(trellis_.least, trellis_.least + kMaxClasses) * kMaxClasses;
  entry_.resize(size * kMaxClasses, margin);
  std::fill_n(entry_.data() - margin, margin, simd::kForbidden);
  simd::kernels().viterbi(trellis_, scores, size,
                          {path_scores_.data(), entry_.data(), sums_.data()});
  trace_back(scores, size, chosen);
}

void Decoder::trace_back(const std::int16_t* scores, Index size, std::uint8_t* chosen) const {
  // The last event may be cut short. `start` is where it then begins, or else `size`.
  int c = 0;
  Index start = size, stop = size;
  std::int32_t top = path_score(size - 1, 0);
  for (int k = 0; k < trellis_.classes; ++k) {
    for (Index from = size; from > std::max<Index>(size - trellis_.least[k], 0); --from) {
      const Index at = (from - 1) * kMaxClasses + k;
      const std::int32_t total =
          from == size ? path_score(size - 1, k) : entry_[at] + sums_[static_cast<std::size_t>(k)];
      if (total <= top) continue;
      top = total;
      c = k;
      start = from;
    }
  }
  while (stop > 0) {
    if (start == stop) {  // the event became long enough where its path score last jumped
      const auto emission = [&, bias = trellis_.bias[c]](Index bin) {
        return std::clamp(scores[bin * kMaxClasses + c] + bias, -simd::kMaxEmission,
                          simd::kMaxEmission);
      };
      Index i = stop - 1;
      while (i > 0 && path_score(i, c) == path_score(i - 1, c) + emission(i)) --i;
      start = i == 0 ? 0 : std::max<Index>(i + 1 - trellis_.least[c], 0);
    }
    std::fill(chosen + start, chosen + stop, static_cast<std::uint8_t>(c));
    if (start == 0) return;
    stop = start;
    const auto through = [&, to = c](int from) {
      return path_score(start - 1, from) + trellis_.gain[from][to];
    };
    c = 0;
    for (int from = 1; from < trellis_.classes; ++from) c = through(from) > through(c) ? from : c;
  }
}

}  // namespace gazecore::ferns::offline
