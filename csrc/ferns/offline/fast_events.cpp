// The channels that describe the interruptions which earlier stages found.
#include <cmath>

#include "ferns/model/quantise.hpp"
#include "ferns/model/scores.hpp"
#include "ferns/offline/channels.hpp"

namespace gazecore::ferns::offline {
namespace {

class Breaks {
 public:
  explicit Breaks(const Channels& channels)
      : c_(channels),
        reach_(channels.cells_in_ms(160)),
        times_(static_cast<std::size_t>(2 * reach_ + 1)) {
    for (Index k = -reach_; k <= reach_; ++k) {
      times_[static_cast<std::size_t>(k + reach_)] =
          signed_level(static_cast<float>(static_cast<double>(k) * c_.period_s * 1000));
    }
    for (int channel = kBreakAmplitude; channel < kChannels; ++channel) {
      std::fill_n(c_[channel], c_.size, 0);
    }
  }

  // Positive on a path and negative in an interruption.
  void edges(Span run, Index sign) const {
    Byte *since = c_[kSinceEdge], *until = c_[kUntilEdge];
    std::fill(since + run.start, since + run.stop, time(sign * reach_));
    std::fill(until + run.start, until + run.stop, time(sign * reach_));
    for (Index k = 0; k < std::min(reach_, run.size()); ++k) {
      since[run.start + k] = time(sign * (k + 1));
      until[run.stop - 1 - k] = time(sign * (k + 1));
    }
  }

  // Describes the interruption `run` to the cells of `near`.
  void describe(Span run, Span near) const {
    const Byte* speed = c_[kSpeed + 1];
    const float x0 = c_.position.x[run.start - 1], y0 = c_.position.y[run.start - 1];
    Index peak = run.start, turn = run.start;
    float dx = 0, dy = 0;
    for (Index i = run.start; i < run.stop; ++i) {
      if (speed[i] > speed[peak]) peak = i;
      const float x = c_.position.x[i] - x0, y = c_.position.y[i] - y0;
      if (x * x + y * y <= dx * dx + dy * dy) continue;
      turn = i;
      dx = x;
      dy = y;
    }
    const auto fill = [&](int channel, Byte value) {
      std::fill(c_[channel] + near.start, c_[channel] + near.stop, value);
    };
    fill(kBreakAmplitude, level_of_square(256 * (dx * dx + dy * dy)));
    fill(kBreakDuration, time(run.size()));
    fill(kBreakPeak, speed[peak]);
    const simd::Field velocity = c_.velocity + 0;
    Byte *along = c_[kAlongBreak], *over = c_[kSpeedOverBreak];
    for (Index j = near.start; j < near.stop; ++j)
      along[j] = projection_byte(velocity.x[j], velocity.y[j], dx, dy);
    for (Index j = near.start, top = speed[peak]; j < near.stop; ++j)
      over[j] = clamp_byte(static_cast<int>(speed[j] - top + 128));
    const auto since = [&](int channel, Index moment) {
      Byte* out = c_[channel];
      for (Index j = near.start; j < near.stop; ++j) out[j] = time(j - moment);
    };
    since(kSinceBreakStart, run.start);
    since(kSinceBreakPeak, peak);
    since(kSinceBreakTurn, turn);
  }

 private:
  Byte time(Index cells) const {
    return times_[static_cast<std::size_t>(std::clamp(cells, -reach_, reach_) + reach_)];
  }

  const Channels& c_;
  Index reach_;
  std::vector<Byte> times_;
};

}  // namespace

std::vector<Span> find_paths(const Channels& c, const Byte* calm) {
  std::vector<Span> paths;
  for (std::size_t k = 0; k <= c.losses.size(); ++k) {
    const Byte* at = calm + (k > 0 ? c.losses[k - 1].stop : 0);
    const Byte* end = calm + (k < c.losses.size() ? c.losses[k].start : c.size);
    while ((at = std::find_if(at, end, is_calm)) != end) {
      const Index start = at - calm;
      at = std::find_if_not(at, end, is_calm);
      paths.push_back({start, at - calm});
    }
  }
  return paths;
}

void compute_breaks(const std::vector<Span>& paths, const Channels& c) {
  std::vector<Span> interruptions;
  for (std::size_t k = 0; k <= paths.size(); ++k) {
    const Span between{k > 0 ? paths[k - 1].stop : 0, k < paths.size() ? paths[k].start : c.size};
    if (between.size() > 0) interruptions.push_back(between);
  }
  const Breaks breaks(c);
  for (const Span path : paths) breaks.edges(path, 1);
  const Index before = c.cells_in_ms(16), after = c.cells_in_ms(64);
  for (std::size_t k = 0; k < interruptions.size(); ++k) {
    const Span run = interruptions[k];
    const Index earliest = k > 0 ? interruptions[k - 1].stop : 0;
    breaks.edges(run, -1);
    const Index latest = k + 1 < interruptions.size() ? interruptions[k + 1].start : c.size;
    breaks.describe(run, {std::max(run.start - before, (earliest + run.start) / 2),
                          std::min(run.stop + after, latest)});
  }
  c.extend(kSinceEdge, kChannels);
}

}  // namespace gazecore::ferns::offline
