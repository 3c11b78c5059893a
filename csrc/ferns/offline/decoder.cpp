#include "ferns/offline/decoder.hpp"

#include <algorithm>
#include <cmath>

#include "ferns/model/scores.hpp"

namespace gazecore::ferns::offline {

void Decoder::run(const Model& model, double period_s, const std::int16_t* scores, Index size,
                  std::uint8_t* chosen) {
  trellis_ = {};
  trellis_.classes = static_cast<int>(model.classes.size());
  for (std::size_t from = 0; from < model.classes.size(); ++from) {
    const ModelClass& own = model.classes[from];
    trellis_.least[from] = cells_in(own.min_duration_s, period_s, 1);
    trellis_.bias[from] = static_cast<std::int32_t>(own.bias * kScoreUnit);
    for (std::size_t to = 0; to < kMostClasses; ++to) {
      trellis_.gain[from][to] =
          to == from ? simd::kNever : switch_gain(own.switch_cost[to], period_s, simd::kNever);
    }
  }
  worth_.resize(size * kMostClasses, 0);
  const Index margin =
      *std::max_element(trellis_.least, trellis_.least + kMostClasses) * kMostClasses;
  entry_.resize(size * kMostClasses, margin);
  std::fill_n(entry_.data() - margin, margin, simd::kNever);
  simd::kernels().viterbi(trellis_, scores, size, {worth_.data(), entry_.data(), sums_.data()});
  trace_back(scores, size, chosen);
}

void Decoder::trace_back(const std::int16_t* scores, Index size, std::uint8_t* chosen) const {
  // The last event may be cut short. `start` is where it then begins, or else `size`.
  int c = 0;
  Index start = size, stop = size;
  std::int32_t top = worth(size - 1, 0);
  for (int k = 0; k < trellis_.classes; ++k) {
    for (Index from = size; from > std::max<Index>(size - trellis_.least[k], 0); --from) {
      const Index at = (from - 1) * kMostClasses + k;
      const std::int32_t total =
          from == size ? worth(size - 1, k) : entry_[at] + sums_[static_cast<std::size_t>(k)];
      if (total <= top) continue;
      top = total;
      c = k;
      start = from;
    }
  }
  while (stop > 0) {
    if (start == stop) {  // the event became long enough where its worth last jumped
      const auto evidence = [&, bias = trellis_.bias[c]](Index cell) {
        return std::clamp(scores[cell * kMostClasses + c] + bias, -simd::kMostEvidence,
                          simd::kMostEvidence);
      };
      Index i = stop - 1;
      while (i > 0 && worth(i, c) == worth(i - 1, c) + evidence(i)) --i;
      start = i == 0 ? 0 : std::max<Index>(i + 1 - trellis_.least[c], 0);
    }
    std::fill(chosen + start, chosen + stop, static_cast<std::uint8_t>(c));
    if (start == 0) return;
    stop = start;
    const auto through = [&, to = c](int from) {
      return worth(start - 1, from) + trellis_.gain[from][to];
    };
    c = 0;
    for (int from = 1; from < trellis_.classes; ++from) c = through(from) > through(c) ? from : c;
  }
}

}  // namespace gazecore::ferns::offline
