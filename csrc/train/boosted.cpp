// The default trainer: from recordings to a table of features, stage by stage.
#include "base/checks.hpp"
#include "base/parallel.hpp"
#include "ferns/offline/decoder.hpp"
#include "train/causal.hpp"
#include "train/examples.hpp"
#include "train/rows.hpp"

namespace gazecore {
namespace {

using namespace ferns;

class Trainer {
 public:
  Trainer(const Model& model, const std::vector<Example>& examples, std::uint64_t seed)
      : model_(model), lanes_(model), random_(seed) {
    for (std::size_t e = 0; e < examples.size(); ++e) {
      const Grid& grid = grids_.emplace_back(examples[e].gaze, model);
      allowed_.push_back(allowed_cells(examples[e], grid));
      for (const Piece& piece : cut_into_pieces(grid)) {
        sources_.push_back({&examples[e], {}, 0, 0});
        places_.push_back({e, piece});
      }
      cells_ += grid.edges.back();
    }
  }

  // The next stage of one part of the model as it stands. It is empty if nothing is left to learn.
  Stage next_stage(bool slow, const Boosting& options, const std::function<void()>& tick) {
    visit(slow, [&](std::size_t s, const Scorer& scorer) { find_lessons(slow, s, scorer); });
    Table table;
    table.features =
        slow ? slow_features(model_.slow.size()) : fast_features(model_, model_.fast.size());
    thin_lessons(sources_, options.most_rows, random_, table);
    if (table.rows == 0) return {};
    visit(slow,
          [&](std::size_t s, const Scorer& scorer) { tabulate(slow, sources_[s], scorer, table); });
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
    run_tasks(static_cast<Index>(sources_.size()), 200 * cells_, [&](Index s) {
      const Place& place = places_[static_cast<std::size_t>(s)];
      const LentScorer lent;
      Scorer& scorer = *lent;
      scorer.run_fast(model_, grids_[place.example], place.piece, !slow);
      if (slow) scorer.run_slow(model_, true);
      look(static_cast<std::size_t>(s), scorer);
    });
  }

  void find_lessons(bool slow, std::size_t s, const Scorer& scorer) {
    const auto& [example, piece] = places_[s];
    sources_[s].lessons.clear();
    for (Index at = 0; at < (slow ? scorer.slow.size : scorer.channels.size); ++at) {
      const Index cell = piece.whole.start + (slow ? scorer.slow.cell(at, piece.whole.size()) : at);
      if (cell < piece.core.start || cell >= piece.core.stop) continue;
      if (!slow && scorer.doubtful[static_cast<std::size_t>(at)] == 0) continue;
      const Byte given = allowed_[example][static_cast<std::size_t>(cell)];
      sources_[s].offer(at, slow ? given & lanes_.slow : lanes_.for_fast(given),
                        slow ? lanes_.slow : lanes_.fast);
    }
  }

  static void tabulate(bool slow, const Source& source, const Scorer& scorer, Table& table) {
    const Planes& planes = slow ? static_cast<const Planes&>(scorer.slow) : scorer.channels;
    for (std::size_t f = 0; f < table.features.size(); ++f) {
      const Byte* values = planes.find(table.features[f]);
      Byte* out = table.column(f) + source.first_row;
      for (const Lesson lesson : source.lessons) *out++ = values[lesson.at];
    }
    const std::int16_t* scores = (slow ? scorer.slow_scores : scorer.scores).data();
    for (std::size_t k = 0; k < source.lessons.size(); ++k)
      source.tabulate(k, scores + Index{source.lessons[k].at} * kMostClasses, table);
  }

  const Model& model_;
  Lanes lanes_;
  Random random_;
  std::vector<Grid> grids_;
  std::vector<std::vector<Byte>> allowed_;
  std::vector<Source> sources_;
  std::vector<Place> places_;  // of each source
  Index cells_ = 0;
};

// Returns the number of ferns.
double checked(const std::vector<Boosting>& stages) {
  double ferns = 0;
  for (const Boosting& stage : stages) {
    require_positive("learning_rate", stage.learning_rate);
    require_positive("shrinkage", stage.shrinkage);
    if (stage.ferns < 1 || stage.most_rows < 1 || stage.batch_rows < 1 || stage.tried < 1 ||
        stage.learning_rate > 1) {
      throw Error("a stage needs ferns, rows, features and a learning rate of at most 1");
    }
    ferns += stage.ferns;
  }
  return ferns;
}

}  // namespace

Model train_boosted(Model model, const std::vector<Example>& examples,
                    const std::vector<Boosting>& fast, const std::vector<Boosting>& slow,
                    const std::vector<Boosting>& reviews, std::uint64_t seed,
                    const Progress& progress) {
  prepare_training(model, examples);
  if (fast.empty() || slow.empty()) throw Error("each part of a model needs a stage");
  const double total = checked(fast) + checked(slow) + (model.online ? checked(reviews) : 0);
  double done = 0;
  const auto tick = [&] { progress(++done / total); };
  const std::vector<Boosting> needed = Lanes(model).slow_count > 1 ? slow : std::vector<Boosting>();
  if (model.online) {
    train_online(model, examples, {&fast, &needed, &reviews}, seed, tick);
  } else {
    Trainer trainer(model, examples, seed);
    for (const Boosting& stage : fast) model.fast.push_back(trainer.next_stage(false, stage, tick));
    for (const Boosting& stage : needed)
      model.slow.push_back(trainer.next_stage(true, stage, tick));
  }
  learn_decoding(examples, model);
  progress(1);
  return model;
}

}  // namespace gazecore
