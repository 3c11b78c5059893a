// Trains an offline model: each stage is fitted to the features of the recordings, as the stages
// before it leave them.
#include <initializer_list>

#include "base/parallel.hpp"
#include "train/examples.hpp"
#include "train/rows.hpp"
#include "train/stages.hpp"

namespace gazecore::ferns {
namespace {

using namespace offline;

// The features that a stage may choose from.
struct FeatureList {
  std::vector<Feature> features;

  // Each channel of [first, first + count) now, and these steps and milliseconds before and after.
  void operator()(int first, int count, int steps = 0, std::initializer_list<int> lags = {}) {
    for (int channel = first; channel < first + count; ++channel) {
      for (int step = 0; step <= steps; ++step) either_side(channel, step, 0);
      for (const int lag : lags) either_side(channel, 0, lag);
    }
  }

  void either_side(int channel, int steps, int milliseconds) {
    for (const int sign : {-1, 1}) {
      if (sign > 0 && steps + milliseconds == 0) return;
      features.push_back({static_cast<std::uint8_t>(channel),
                          static_cast<std::int8_t>(sign * steps),
                          static_cast<std::int16_t>(sign * milliseconds)});
    }
  }
};

std::vector<Feature> fast_features(const Model& model, std::size_t stage) {
  FeatureList add;
  add(kSpeed, 1, 2, {8});
  add(kSpeed + 1, 1, 1, {4, 8, 12, 20, 32});
  add(kSpeed + 2, 1, 1, {8, 16, 28});
  add(kSpeed + 3, 1, 0, {16, 32, 64});
  add(kSpeed + 4, 1, 0, {40, 96});
  add(kSpeed + 5, 2, 0, {128});
  add(kAcceleration, 2, 1, {8});
  add(kAcceleration + 2, 2, 0, {16});
  add(kTurn, 2, 2, {});
  add(kTurn + 2, 4);
  add(kNoise, 4);
  add(kNoise, 1, 0, {300});
  add(kSpeedOverNoise, 2, 2, {8});
  add(kSpeedOverNoise + 2, 2, 1, {16});
  add(kPeak, 1, 0, {12, 24});
  add(kPeak + 1, 1, 0, {28, 72});
  add(kPeak + 2, 1, 0, {80, 200});
  add(kSpeedOverPeak, 2, 1, {6});
  add(kPeakOverNoise, 1, 0, {28});
  add(kTravel, 1, 0, {6});
  add(kTravel + 1, 1, 0, {12});
  add(kTravel + 2, 1, 0, {24});
  add(kAlongPast, 4, 2, {8});
  add(kAlongNext, 2, 2, {});
  add(kDownward, 1, 0, {32});
  add(kDownward + 1, 1, 0, {96});
  for (const int channel : {kSinceLoss, kLossLength, kPeriod, kSinceStart}) add(channel, 1);
  for (const int channel : {kUntilLoss, kUntilEnd}) add(channel, 1);
  if (fast_channels(stage) == kLocalChannels) return add.features;

  add(kMargin, static_cast<int>(model.classes.size()), 2, {8, 20});
  add(kSinceEdge, 2);
  add(kEventAmplitude, kAlongEvent - kEventAmplitude);
  add(kAlongEvent, 2, 2, {8});
  return add.features;
}

std::vector<Feature> slow_features(std::size_t stage) {
  FeatureList add;
  add(0, slow_channels(stage));
  add(kLocalSpeed, 1, 0, {64});
  add(kDrift, 1, 0, {160, 400});
  add(kDrift + 2, 1, 0, {512});
  return add.features;
}

class Trainer {
 public:
  Trainer(const Model& model, const std::vector<Example>& examples, std::uint64_t seed)
      : model_(model), class_sets_(model), random_(seed) {
    for (std::size_t e = 0; e < examples.size(); ++e) {
      const Grid& grid = grids_.emplace_back(examples[e].gaze, model);
      allowed_.push_back(allowed_bins(examples[e], grid));
      for (const Piece& piece : cut_into_pieces(grid)) {
        sources_.push_back({&examples[e], {}, 0, 0});
        places_.push_back({e, piece});
      }
      bins_ += grid.edges.back();
    }
  }

  // The next stage of one part of the model as it stands. It is empty if nothing is left to learn.
  Stage next_stage(bool slow, const Boosting& options, const std::function<void()>& tick) {
    visit(slow, [&](std::size_t s, const Scorer& scorer) { find_rows(slow, s, scorer); });
    FeatureTable table;
    table.features =
        slow ? slow_features(model_.slow.size()) : fast_features(model_, model_.fast.size());
    subsample_rows(sources_, options.max_rows, random_, table);
    if (table.rows == 0) return {};
    visit(slow, [&](std::size_t s, const Scorer& scorer) {
      fill_table(slow, sources_[s], scorer, table);
    });
    return boost(table, options, random_, tick);
  }

 private:
  struct Place {
    std::size_t example;
    Piece piece;
  };

  // Runs the model over every piece. Doing that twice costs less than keeping the channels.
  template <class Visit>
  void visit(bool slow, Visit look) {
    run_tasks(static_cast<Index>(sources_.size()), 200 * bins_, [&](Index s) {
      const Place& place = places_[static_cast<std::size_t>(s)];
      const PooledScorer lent;
      Scorer& scorer = *lent;
      scorer.run_fast(model_, grids_[place.example], place.piece, !slow);
      if (slow) scorer.run_slow(model_, true);
      look(static_cast<std::size_t>(s), scorer);
    });
  }

  void find_rows(bool slow, std::size_t s, const Scorer& scorer) {
    const auto& [example, piece] = places_[s];
    sources_[s].training_rows.clear();
    for (Index at = 0; at < (slow ? scorer.slow.size : scorer.channels.size); ++at) {
      const Index bin = piece.whole.start + (slow ? scorer.slow.bin(at, piece.whole.size()) : at);
      if (bin < piece.core.start || bin >= piece.core.stop) continue;
      if (!slow && scorer.uncertain[static_cast<std::size_t>(at)] == 0) continue;
      const Byte given = allowed_[example][static_cast<std::size_t>(bin)];
      sources_[s].add_row(at, slow ? given & class_sets_.slow : class_sets_.for_fast(given),
                          slow ? class_sets_.slow : class_sets_.fast);
    }
  }

  static void fill_table(bool slow, const RowSource& source, const Scorer& scorer,
                         FeatureTable& table) {
    const ChannelSet& channel_set =
        slow ? static_cast<const ChannelSet&>(scorer.slow) : scorer.channels;
    for (std::size_t f = 0; f < table.features.size(); ++f) {
      const Byte* values = channel_set.find(table.features[f]);
      Byte* out = table.column(f) + source.first_row;
      for (const TrainingRow training_row : source.training_rows) *out++ = values[training_row.at];
    }
    const std::int16_t* scores = (slow ? scorer.slow_scores : scorer.scores).data();
    for (std::size_t k = 0; k < source.training_rows.size(); ++k)
      source.fill_table(k, scores + Index{source.training_rows[k].at} * kMaxClasses, table);
  }

  const Model& model_;
  ClassSets class_sets_;
  Random random_;
  std::vector<Grid> grids_;
  std::vector<std::vector<Byte>> allowed_;
  std::vector<RowSource> sources_;
  std::vector<Place> places_;  // of each source
  Index bins_ = 0;
};

}  // namespace

void train_offline(Model& model, const std::vector<Example>& examples,
                   const std::vector<Boosting>& fast, const std::vector<Boosting>& slow,
                   std::uint64_t seed, const std::function<void()>& tick) {
  Trainer trainer(model, examples, seed);
  for (const Boosting& stage : fast) model.fast.push_back(trainer.next_stage(false, stage, tick));
  for (const Boosting& stage : slow) model.slow.push_back(trainer.next_stage(true, stage, tick));
}

}  // namespace gazecore::ferns
