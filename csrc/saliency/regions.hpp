// The maximum of each connected region above a threshold, found a row at a time.
#pragma once

#include <tuple>
#include <vector>

#include "gazecore/saliency.hpp"

namespace gazecore::saliency {

// The order of candidates. Of equal ones the finer comes first, then the upper, then the left.
inline bool stronger(const SalientPoint& a, const SalientPoint& b) {
  return std::tie(b.strength, a.level, a.y, a.x) < std::tie(a.strength, b.level, b.y, b.x);
}

// Pixels that touch at a side or a corner are connected.
class Regions {
 public:
  // Rows come from the top down. One that has nothing above the threshold may be left out.
  void add_row(const float* row, Index y, Span columns, float threshold);

  // Appends each region's maximum as a point of this level, and starts anew.
  void finish(int level, std::vector<SalientPoint>& points);

 private:
  // Consecutive pixels above the threshold. The root of a region holds the region's maximum.
  struct Run {
    Span columns;
    std::size_t parent;
    SalientPoint peak;
  };

  std::size_t root(std::size_t run);
  void join(std::size_t a, std::size_t b);

  std::vector<Run> runs_;
  std::size_t last_row_start_ = 0;
  Index last_y_ = -1;
};

}  // namespace gazecore::saliency
