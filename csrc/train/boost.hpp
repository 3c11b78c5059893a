// Gradient boosting of ferns on a table of bytes. It knows nothing of gaze.
#pragma once

#include <vector>

#include "base/random.hpp"
#include "ferns/offline/scorer.hpp"

namespace gazecore::ferns {

using simd::Byte;

struct Table {
  std::vector<Feature> features;
  bool byte_leaves = false;  // as online models store them
  Index rows = 0;
  std::vector<Byte> columns;         // feature by feature, each padded to stride()
  std::vector<std::int16_t> scores;  // kMostClasses to a row: the ferns so far, and the leaning
  std::vector<Byte> allowed;         // as in Example
  std::vector<float> weight;

  Index stride() const { return rows + 64; }
  Byte* column(std::size_t feature) {
    return columns.data() + static_cast<Index>(feature) * stride();
  }
};

// Fits a stage, and adds them to the table's scores. tick() is called after each fern.
Stage boost(Table& table, const Boosting& options, Random& random,
            const std::function<void()>& tick);

}  // namespace gazecore::ferns
