#include "train/examples.hpp"

#include <algorithm>

#include "base/checks.hpp"
#include "signal/median.hpp"

namespace gazecore::ferns {

void prepare_training(Model& model, const std::vector<Example>& examples) {
  const std::size_t count = model.classes.size();
  if (count < 2 || count > kMostClasses) {
    throw Error("a model needs 2 to " + std::to_string(kMostClasses) + " classes, got " +
                std::to_string(count));
  }
  require_positive("scale", model.scale);
  unsigned seen = 0;
  std::vector<double> rates;
  for (const Example& example : examples) {
    require_positive("an example's weight", example.weight);
    for (const float leaning : example.leaning) {
      if (!(std::abs(leaning) <= 16))
        throw Error("a leaning must be within 16, got " + to_text(leaning));
    }
    for (Index i = 0; i < example.gaze.size; ++i) seen |= example.allowed[i];
    if (example.gaze.period_s > 0) rates.push_back(1 / example.gaze.period_s);
  }
  if (seen != (1U << count) - 1) throw Error("the labels must use each class, and no other");
  if (rates.empty()) throw Error("no recording has two samples in a row to learn from");
  model.rate_hz = static_cast<float>(std::min(median_in_place(rates), 1e7));
  model.fast.clear();
  model.slow.clear();
  model.reviews.clear();
  model.published.clear();
}

std::vector<std::uint8_t> allowed_cells(const Example& example, const Grid& grid) {
  // Backwards, so that the first sample to take a cell's label has the say.
  std::vector<std::uint8_t> allowed(grid.x.size());
  for (std::size_t i = grid.cell.size(); i-- > 0;) {
    allowed[static_cast<std::size_t>(grid.cell[i])] = example.allowed[i];
  }
  return allowed;
}

}  // namespace gazecore::ferns
