#include "saliency/regions.hpp"

namespace gazecore::saliency {
namespace {

// The first x from `from` with a value above the threshold, or `stop`. Most of a row is below it,
// and the test of a whole block has no branch, so the compiler vectorises it.
Index next_above(const float* row, Index from, Index stop, float threshold) {
  constexpr Index kBlock = 32;
  for (; from + kBlock <= stop && !(row[from] > threshold); from += kBlock) {
    int count = 0;
    for (Index i = 0; i < kBlock; ++i) count += row[from + i] > threshold ? 1 : 0;
    if (count > 0) break;
  }
  while (from < stop && !(row[from] > threshold)) ++from;
  return from;
}

}  // namespace

void Regions::add_row(const float* row, Index y, Span columns, float threshold) {
  const std::size_t row_start = runs_.size();
  std::size_t above = y == last_y_ + 1 ? last_row_start_ : row_start;
  for (Index x = next_above(row, columns.start, columns.stop, threshold); x < columns.stop;) {
    const Index start = x;
    Index best = x;
    for (; x < columns.stop && row[x] > threshold; ++x) best = row[x] > row[best] ? x : best;
    const std::size_t index = runs_.size();
    const SalientPoint peak{static_cast<std::int32_t>(best), static_cast<std::int32_t>(y),
                            row[best], 0};
    runs_.push_back({{start, x}, index, peak});
    while (above < row_start && runs_[above].columns.stop < start) ++above;
    for (std::size_t i = above; i < row_start && runs_[i].columns.start <= x; ++i) join(i, index);
    x = next_above(row, x, columns.stop, threshold);
  }
  last_row_start_ = row_start;
  last_y_ = y;
}

void Regions::finish(int level, std::vector<SalientPoint>& points) {
  for (std::size_t i = 0; i < runs_.size(); ++i) {
    if (runs_[i].parent != i) continue;
    const SalientPoint& peak = runs_[i].peak;
    points.push_back({peak.x << level, peak.y << level, peak.strength, level});
  }
  runs_.clear();
  last_row_start_ = 0;
}

std::size_t Regions::root(std::size_t run) {
  while (runs_[run].parent != run) run = runs_[run].parent = runs_[runs_[run].parent].parent;
  return run;
}

void Regions::join(std::size_t a, std::size_t b) {
  a = root(a);
  b = root(b);
  if (stronger(runs_[a].peak, runs_[b].peak)) {
    runs_[b].parent = a;
  } else {
    runs_[a].parent = b;
  }
}

}  // namespace gazecore::saliency
