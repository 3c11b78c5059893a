// The default trainer: checks its settings, and trains an offline or a causal model.
#include "base/checks.hpp"
#include "train/examples.hpp"
#include "train/stages.hpp"

namespace gazecore {
namespace {

using namespace ferns;

// Returns the number of ferns.
double checked(const std::vector<Boosting>& stages) {
  double ferns = 0;
  for (const Boosting& stage : stages) {
    require_positive("learning_rate", stage.learning_rate);
    require_positive("l2", stage.l2);
    if (stage.ferns < 1 || stage.max_rows < 1 || stage.batch_rows < 1 || stage.tried < 1 ||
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
                    const std::vector<Boosting>& delayed, std::uint64_t seed,
                    const Progress& progress) {
  prepare_training(model, examples);
  if (fast.empty() || slow.empty()) throw Error("each part of a model needs a stage");
  const double total = checked(fast) + checked(slow) + (model.online ? checked(delayed) : 0);
  double done = 0;
  const auto tick = [&] { progress(++done / total); };
  const std::vector<Boosting> needed =
      ClassSets(model).slow_count > 1 ? slow : std::vector<Boosting>();
  if (model.online) {
    train_causal(model, examples, {&fast, &needed, &delayed}, seed, tick);
  } else {
    train_offline(model, examples, fast, needed, seed, tick);
  }
  learn_decoding(examples, model);
  progress(1);
  return model;
}

}  // namespace gazecore
