#include "ferns/offline/scorer.hpp"

#include <atomic>
#include <cmath>
#include <cstring>

namespace gazecore::ferns::offline {

namespace {

// No lock, which a fork could inherit while it is held.
struct IdleScorers {
  std::array<std::atomic<Scorer*>, 16> slots{};

  ~IdleScorers() {
    for (auto& slot : slots) delete slot.exchange(nullptr);
  }
};

std::array<std::atomic<Scorer*>, 16>& idle_scorers() {
  static IdleScorers idle;
  return idle.slots;
}

void reset(std::vector<std::int16_t>& scores, Index size, unsigned lanes) {
  const ClassScores blank = blank_scores(lanes);
  scores.resize(static_cast<std::size_t>(size) * kMostClasses);
  std::int16_t* out = scores.data();
  for (Index i = 0; i < size; ++i) std::memcpy(out + i * kMostClasses, &blank, sizeof blank);
}

void add_stage(const Stage& stage, const Planes& planes, const Byte* active, std::int16_t* scores) {
  const std::function<const Byte*(Feature)> find = [&](Feature f) { return planes.find(f); };
  std::vector<simd::BoundFern> bound;
  bound.reserve(stage.size());
  for (const Fern& fern : stage) bound.push_back(bind(fern, find));
  simd::kernels().add_ferns(bound.data(), static_cast<Index>(bound.size()), 0, planes.size, active,
                            scores);
}

}  // namespace

LentScorer::LentScorer() {
  for (auto& slot : idle_scorers()) {
    scorer_ = slot.exchange(nullptr);
    if (scorer_ != nullptr) return;
  }
  scorer_ = new Scorer;
}

LentScorer::~LentScorer() {
  for (auto& slot : idle_scorers()) {
    if (Scorer* empty = nullptr; slot.compare_exchange_strong(empty, scorer_)) return;
  }
  delete scorer_;
}

simd::BoundFern bind(const Fern& fern, const std::function<const Byte*(Feature)>& find) {
  static_assert(sizeof fern.leaves == sizeof(std::int16_t) * kMostClasses << kFernDepth);
  simd::BoundFern bound{{}, {}, reinterpret_cast<const std::int16_t*>(&fern.leaves)};
  for (std::size_t k = 0; k < kFernDepth; ++k) {
    bound.features[k] = find(fern.features[k]);
    bound.thresholds[k] = fern.thresholds[k];
  }
  return bound;
}

void Scorer::run_fast(const Model& model, const Grid& grid, const Piece& piece, bool for_more) {
  const Lanes lanes(model);
  compute_local(grid, piece, channels);
  reset(scores, channels.size, lanes.fast);
  doubtful.assign(static_cast<std::size_t>(channels.size), 1);
  Byte* leads[kMostClasses];
  for (int c = 0; c < kMostClasses; ++c) leads[c] = channels[kMargin + c];
  for (std::size_t s = 0;; ++s) {
    if (s > 0 || model.fast.empty())
      simd::kernels().margins(scores.data(), channels.size, sure_before(s), leads, doubtful.data());
    if (s == model.fast.size() && !for_more) return;
    if (fast_channels(s) > kLocalChannels) {
      channels.extend(kMargin, kSinceEdge);
      compute_breaks(paths(lanes), channels);
    }
    if (s == model.fast.size()) return;
    add_stage(model.fast[s], channels, s == 0 ? nullptr : doubtful.data(), scores.data());
  }
}

void Scorer::run_slow(const Model& model, bool for_more) {
  const Lanes lanes(model);
  compute_paths(paths(lanes), channels, slow);
  reset(slow_scores, slow.size, lanes.slow);
  for (std::size_t s = 0; s < model.slow.size() + (for_more ? 1 : 0); ++s) {
    if (slow_channels(s) > kPathChannels) {
      const std::vector<float> probabilities = slow_probabilities();
      std::vector<float> belief(static_cast<std::size_t>(slow.size));
      for (std::size_t m = 0; m < belief.size(); ++m)
        belief[m] = probabilities[m * kMostClasses + lanes.slow_classes[1]];
      compute_verdict(belief, slow);
    }
    if (s < model.slow.size()) add_stage(model.slow[s], slow, nullptr, slow_scores.data());
  }
}

void Scorer::run(const Model& model, const Grid& grid, const Piece& piece) {
  if (!model.published.empty()) {
    reset(scores, piece.whole.size(), (1U << model.classes.size()) - 1);
    return add_published(model, grid, piece.whole, scores.data());
  }
  run_fast(model, grid, piece);
  const Lanes lanes(model);
  if (lanes.slow_count < 2) return;
  run_slow(model);
  const std::vector<float> probabilities = slow_probabilities();

  // The odds of a slow class are those of them all, times its share among them.
  const std::vector<std::size_t> slow_classes(lanes.slow_classes.data(),
                                              lanes.slow_classes.data() + lanes.slow_count);
  for (std::size_t i = 0; i < slow_scores.size(); i += kMostClasses) {
    std::int16_t* own = slow_scores.data() + i;
    std::size_t top = lanes.slow_classes[0];
    for (const std::size_t c : slow_classes) top = own[c] > own[top] ? c : top;
    const float p = probabilities[i + top];  // 2 (p - 1) / (p + 1) is near its logarithm
    const int total = own[top] - static_cast<int>(2 * kScoreUnit * (p - 1) / (p + 1));
    for (const std::size_t c : slow_classes) {
      own[c] = static_cast<std::int16_t>(std::max(own[c] - total, -16 * kScoreUnit));
    }
  }
  simd::kernels().share_out(slow_scores.data(), slow.stride, lanes.slow, channels.size,
                            scores.data());
}

std::vector<float> Scorer::slow_probabilities() const {
  std::vector<float> probabilities(slow_scores.size());
  simd::kernels().softmax(slow_scores.data(), slow.size, probabilities.data());
  return probabilities;
}

std::vector<Span> Scorer::paths(const Lanes& lanes) const {
  if (lanes.slow == 0) return {};
  return find_paths(channels, channels[kMargin + lanes.slow_classes[0]]);
}

void step_speeds(const Grid& grid, Span cells, Padded<float>& speeds) {
  if (cells.size() < 1) return;
  speeds.resize(cells.size(), grid.cells_in(kFarthestLagSeconds));
  const float *x = grid.x.data() + cells.start, *y = grid.y.data() + cells.start;
  const auto rate = static_cast<float>(1 / grid.period_s);
  speeds[0] = 0;
  for (Index i = 1; i < cells.size(); ++i) {
    const float dx = x[i] - x[i - 1], dy = y[i] - y[i - 1];
    const float speed = std::sqrt(dx * dx + dy * dy) * rate;
    speeds[i] = speed < kSpeedAtLoss ? speed : kSpeedAtLoss;
  }
  speeds.extend();
}

Index lag_cells(const Grid& grid, float lag_s) {
  const Index away = grid.cells_in(std::abs(lag_s), 0);
  return lag_s < 0 ? -away : away;
}

void add_published(const Model& model, const Grid& grid, Span cells, std::int16_t* scores) {
  constexpr Index kBlock = 1024;
  Padded<float> speeds;
  step_speeds(grid, cells, speeds);
  for (Index first = 0; first < cells.size(); first += kBlock) {
    const Index n = std::min(kBlock, cells.size() - first);
    const float* now = speeds.data() + first;
    for (const PublishedFern& fern : model.published) {
      std::uint16_t leaf[kBlock] = {};
      Byte bit[kBlock];
      for (const Decision& d : fern.decisions) {
        simd::kernels().decide(d.kind, now + lag_cells(grid, d.lag1_s),
                               now + lag_cells(grid, d.lag2_s), n, d.t1, d.t2, bit);
        for (Index i = 0; i < n; ++i) leaf[i] = static_cast<std::uint16_t>(2 * leaf[i] + bit[i]);
      }
      for (Index i = 0; i < n; ++i) {
        std::int16_t& score = scores[(first + i) * kMostClasses + fern.for_class];
        score = static_cast<std::int16_t>(score + fern.leaves[leaf[i]]);
      }
    }
  }
}

}  // namespace gazecore::ferns::offline
