// Gradient boosting of ferns on a table of bytes. It knows nothing of gaze.
#pragma once

#include <vector>

#include "base/random.hpp"
#include "ferns/offline/scorer.hpp"

namespace gazecore::ferns {

using simd::Byte;

struct FeatureTable {
  std::vector<Feature> features;
  bool byte_leaves = false;  // as online models store them
  Index rows = 0;
  std::vector<Byte> columns;         // feature by feature, each padded to stride()
  std::vector<std::int16_t> scores;  // kMaxClasses to a row: the ferns so far, and the coder bias
  std::vector<Byte> allowed;         // as in Example
  std::vector<float> weight;

  Index stride() const { return rows + 64; }
  Byte* column(std::size_t feature) {
    return columns.data() + static_cast<Index>(feature) * stride();
  }
};

// Fits a stage of ferns, and adds their outputs to the table's scores. tick() is called after each
// fern.
Stage boost(FeatureTable& table, const Boosting& options, Random& random,
            const std::function<void()>& tick);

}  // namespace gazecore::ferns
