#include "train/rows.hpp"

namespace gazecore::ferns {

void RowSource::fill_table(std::size_t k, const std::int16_t* scores, FeatureTable& table) const {
  const std::size_t row = static_cast<std::size_t>(first_row) + k;
  for (std::size_t c = 0; c < kMaxClasses; ++c) {
    table.scores[row * kMaxClasses + c] = static_cast<std::int16_t>(
        scores[c] + static_cast<int>(example->coder_bias[c] * kScoreUnit));
  }
  table.allowed[row] = training_rows[k].allowed;
  table.weight[row] = weight;
}

void subsample_rows(std::vector<RowSource>& sources, Index max_rows, Random& random,
                    FeatureTable& table) {
  const auto chance = [&](double factor, const RowSource& source) {
    return std::min(factor * source.example->weight, 1.0);
  };
  double factor = 1e6;
  for (;; factor *= 0.97) {
    double rows = 0;
    for (const RowSource& s : sources)
      rows += static_cast<double>(s.training_rows.size()) * chance(factor, s);
    if (rows <= static_cast<double>(max_rows)) break;
  }
  Index rows = 0;
  for (RowSource& source : sources) {
    const double kept = chance(factor, source);
    std::vector<TrainingRow> training_rows;
    for (const TrainingRow training_row : source.training_rows) {
      if (random.chance(kept)) training_rows.push_back(training_row);
    }
    source.training_rows = std::move(training_rows);
    source.weight = static_cast<float>(source.example->weight / kept);
    source.first_row = rows;
    rows += static_cast<Index>(source.training_rows.size());
  }
  table.rows = rows;
  const auto size = static_cast<std::size_t>(rows);
  table.columns.resize(table.features.size() * static_cast<std::size_t>(table.stride()));
  table.scores.resize(size * kMaxClasses);
  table.allowed.resize(size);
  table.weight.resize(size);
}

}  // namespace gazecore::ferns
