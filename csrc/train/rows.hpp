// The training rows of a stage: choosing them, and copying them into its table.
#pragma once

#include "train/boost.hpp"

namespace gazecore::ferns {

// A bin, or a slow frame, that the next stage can learn from.
struct TrainingRow {
  std::int32_t at;
  Byte allowed;
};

// The rows of one stretch of an example.
struct RowSource {
  const Example* example = nullptr;
  std::vector<TrainingRow> training_rows;
  Index first_row = 0;
  float weight = 0;

  // Adds a row, unless its label allows none or all of the classes in `class_mask`.
  void add_row(Index at, unsigned allowed, unsigned class_mask) {
    if (allowed != 0 && allowed != class_mask)
      training_rows.push_back({static_cast<std::int32_t>(at), static_cast<Byte>(allowed)});
  }

  // Writes the scores, label and weight of the k-th row into the table.
  void fill_table(std::size_t k, const std::int16_t* scores, FeatureTable& table) const;
};

// Keeps about `max_rows` at random, weighted to stand for all, and makes room for them in the
// table.
void subsample_rows(std::vector<RowSource>& sources, Index max_rows, Random& random,
                    FeatureTable& table);

}  // namespace gazecore::ferns
