#include "ferns/offline/grid.hpp"

#include <algorithm>
#include <cmath>

#include "signal/tracked.hpp"

namespace gazecore::ferns::offline {
namespace {

constexpr float kLost = std::numeric_limits<float>::quiet_NaN();

// So that no product of features overflows a float.
float bounded(double value) {
  return static_cast<float>(std::abs(value) < 1e5 ? value : std::copysign(1e5, value));
}

// Appends one block's bins: the mean of each bin's tracked samples, and a straight line through
// bins that have no sample at all.
class BlockWriter {
 public:
  BlockWriter(Grid& grid, const Gaze& gaze, const Model& model, Span block)
      : grid_(grid), gaze_(gaze), model_(model), block_(block), end_(grid.edges.back()) {}

  // Returns where the block ends on the grid.
  Index write(double tick_s, Index ticks) {
    SampleClock clock(gaze_.t[block_.start], tick_s);
    const Index first = end_;
    // The first bin is the first tick alone, as it is online.
    for (Index i = block_.start, tick = ticks - 2; i < block_.stop; ++i) {
      if (ticks == 1 && origin_ >= 0) {
        const Index regular = copy_regular(clock, i) - i;
        i += regular;
        tick += regular;
      }
      if (i == block_.stop) break;
      tick += clock.ticks_until(gaze_.t[i]);
      const Index target = first + tick / ticks;
      if (target >= end_) {  // or else its bin is closed, and the sample is one too many
        if (open_ >= end_ && target > open_) close();
        open_ = target;
        add(i);
        if (tick % ticks == ticks - 1) close();
      }
      grid_.bin[static_cast<std::size_t>(i)] = static_cast<std::int32_t>(target);
    }
    if (open_ >= end_) close();
    return end_;
  }

 private:
  // The common case, quickly: tracked samples, each in the next bin. Returns the first other one.
  Index copy_regular(SampleClock& shared, Index i) {
    SampleClock clock = shared;
    const double x0 = gaze_.x[origin_], y0 = gaze_.y[origin_], scale = model_.scale;
    const Index shift = end_ - i,
                stop = std::min(block_.stop, static_cast<Index>(grid_.x.size()) - shift);
    float *to_x = grid_.x.data(), *to_y = grid_.y.data();
    for (std::int32_t* bin = grid_.bin.data(); i < stop; ++i) {
      const double x = (gaze_.x[i] - x0) * scale, y = (gaze_.y[i] - y0) * scale;
      if (!(std::abs(x) + std::abs(y) < 1e5) || !clock.step_if_due(gaze_.t[i])) break;
      to_x[i + shift] = static_cast<float>(x);
      to_y[i + shift] = static_cast<float>(y);
      bin[i] = static_cast<std::int32_t>(i + shift);
    }
    shared = clock;
    end_ = i + shift;
    return i;
  }

  void add(Index i) {
    if (!is_tracked(gaze_, i)) return;
    if (origin_ < 0) origin_ = i;
    x_ += (gaze_.x[i] - gaze_.x[origin_]) * model_.scale;
    y_ += (gaze_.y[i] - gaze_.y[origin_]) * model_.scale;
    ++count_;
  }

  void close() {
    const bool tracked = count_ > 0 && !std::isnan(x_ + y_);
    const float x = tracked ? bounded(x_ / count_) : kLost,
                y = tracked ? bounded(y_ / count_) : kLost;
    const auto at = static_cast<std::size_t>(open_);
    if (at >= grid_.x.size()) grid_.resize(open_ + open_ / 8 + 64);
    for (auto i = static_cast<std::size_t>(end_); i < at; ++i) {
      const float part = 1 / static_cast<float>(at - i + 1);
      grid_.x[i] = grid_.x[i - 1] + part * (x - grid_.x[i - 1]);
      grid_.y[i] = grid_.y[i - 1] + part * (y - grid_.y[i - 1]);
    }
    grid_.x[at] = x;
    grid_.y[at] = y;
    end_ = open_ + 1;
    x_ = y_ = 0;
    count_ = 0;
  }

  Grid& grid_;
  const Gaze& gaze_;
  const Model& model_;
  Span block_;
  Index end_, open_ = -1;  // bins before `end_` are written; `open_` is being filled if it is not
  Index origin_ = -1;
  double x_ = 0, y_ = 0;
  int count_ = 0;
};

}  // namespace

Grid::Grid(const Gaze& gaze, const Model& model)
    : edges{0}, bin(static_cast<std::size_t>(gaze.size)) {
  const double tick_s = gaze.period_s > 0 ? std::clamp(gaze.period_s, 1e-7, 1e6) : kUnknownPeriod;
  const auto ticks = ticks_per_bin(tick_s);
  period_s = tick_s * static_cast<double>(ticks);
  resize(gaze.size / ticks + gaze.block_count);
  for (Index b = 0; b < gaze.block_count; ++b) {
    edges.push_back(BlockWriter(*this, gaze, model, gaze.block(b)).write(tick_s, ticks));
  }
  resize(edges.back());
}

void Grid::resize(Index bins) {
  if (bins > 2'000'000'000) throw Error("the recording is too long for the ferns; split it");
  x.resize(static_cast<std::size_t>(bins));
  y.resize(x.size());
}

std::vector<Piece> cut_into_pieces(const Grid& grid) {
  constexpr Index kCore = 50'000;
  constexpr double kContextSeconds = 3;
  const Index context = grid.bins_in(kContextSeconds);
  std::vector<Piece> pieces;
  for (std::size_t b = 1; b < grid.edges.size(); ++b) {
    const Span block{grid.edges[b - 1], grid.edges[b]};
    for (Index start = block.start; start < block.stop; start += kCore) {
      const Index stop = std::min(start + kCore, block.stop);
      pieces.push_back(
          {{start, stop},
           {std::max(start - context, block.start), std::min(stop + context, block.stop)}});
    }
  }
  return pieces;
}

}  // namespace gazecore::ferns::offline
