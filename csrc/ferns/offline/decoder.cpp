#include "ferns/offline/decoder.hpp"

#include <algorithm>
#include <cmath>

#include "ferns/model/scores.hpp"

namespace gazecore::ferns {
namespace {

// The class of a sample that has exactly one; -1 otherwise.
int sole_class(std::uint8_t allowed) {
  for (int c = 0; c < kMostClasses; ++c) {
    if (allowed == 1U << c) return c;
  }
  return -1;
}

}  // namespace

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

void learn_decoding(const std::vector<Example>& examples, Model& model) {
  std::array<std::vector<double>, kMostClasses> durations;
  std::array<std::array<double, kMostClasses>, kMostClasses> switches{};
  for (const Example& example : examples) {
    const Gaze& gaze = example.gaze;
    for (Index b = 0; b < gaze.block_count; ++b) {
      const Span block = gaze.block(b);
      for (Index start = block.start, i = start + 1; i < block.stop; ++i) {
        if (example.allowed[i] == example.allowed[start]) continue;
        const int from = sole_class(example.allowed[start]), to = sole_class(example.allowed[i]);
        if (from >= 0 && to >= 0) {
          switches[static_cast<std::size_t>(from)][static_cast<std::size_t>(to)] += 1;
          // An event that follows unlabelled samples may have begun among them.
          if (start > block.start && example.allowed[start - 1] != 0)
            durations[static_cast<std::size_t>(from)].push_back(gaze.t[i] - gaze.t[start]);
        }
        start = i;
      }
    }
  }

  // The scores already know the surroundings, so the odds of a switch count for little: for half
  // a millisecond of evidence, or for longer between two slow classes, which are easily confused.
  constexpr double kSwitchSeconds = 0.0005, kSlowSwitchSeconds = 0.008;
  constexpr double kLongestLeast = 0.1;  // the least duration is the 2nd percentile, up to this
  for (std::size_t from = 0; from < model.classes.size(); ++from) {
    ModelClass& own = model.classes[from];
    std::vector<double>& seen = durations[from];
    std::sort(seen.begin(), seen.end());
    own.min_duration_s =
        seen.empty() ? 0 : static_cast<float>(std::min(seen[seen.size() / 50], kLongestLeast));
    double total = 0;
    for (const double count : switches[from]) total += count;
    for (std::size_t to = 0; to < model.classes.size(); ++to) {
      const bool slow = !own.interrupts && !model.classes[to].interrupts;
      const double surprise = 1 - std::log((switches[from][to] + 0.1) / (total + 1));
      own.switch_cost[to] =
          static_cast<float>(surprise * (slow ? kSlowSwitchSeconds : kSwitchSeconds));
      // By its definition, whatever a few labels may say.
      if (model.classes[to].name == "pso" && own.name != "saccade" &&
          std::any_of(model.classes.begin(), model.classes.end(),
                      [](auto& c) { return c.name == "saccade"; })) {
        own.switch_cost[to] = std::numeric_limits<float>::infinity();
      }
    }
  }
}

}  // namespace gazecore::ferns
