// A whole recording on the ferns' grid.
#pragma once

#include <vector>

#include "ferns/model/scores.hpp"

namespace gazecore::ferns::offline {

struct Grid {
  std::vector<float> x, y;        // scaled, from each block's first tracked sample; NaN if lost
  std::vector<Index> edges;       // of the blocks, in bins
  std::vector<std::int32_t> bin;  // the bin whose label each sample takes
  double period_s = 0;

  Grid(const Gaze& gaze, const Model& model);
  void resize(Index bins);

  Index bins_in(double seconds, Index least = 1) const {
    return gazecore::bins_in(seconds, period_s, least);
  }
};

// A stretch of one block that is labelled as a unit: `core`, with the context around it.
struct Piece {
  Span core, whole;
};

std::vector<Piece> cut_into_pieces(const Grid& grid);

}  // namespace gazecore::ferns::offline
