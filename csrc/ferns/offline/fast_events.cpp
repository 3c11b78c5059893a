// The channels that describe the fast events which earlier stages found.

#include "ferns/model/quantise.hpp"
#include "ferns/model/scores.hpp"
#include "ferns/offline/channels.hpp"

namespace gazecore::ferns::offline {
namespace {

class FastEvents {
 public:
  explicit FastEvents(const Channels& channels)
      : c_(channels),
        reach_(channels.bins_in_ms(160)),
        times_(static_cast<std::size_t>(2 * reach_ + 1)) {
    for (Index k = -reach_; k <= reach_; ++k) {
      times_[static_cast<std::size_t>(k + reach_)] =
          signed_log_byte(static_cast<float>(static_cast<double>(k) * c_.period_s * 1000));
    }
    for (int channel = kEventAmplitude; channel < kChannels; ++channel) {
      std::fill_n(c_[channel], c_.size, 0);
    }
  }

  // Positive in a slow phase and negative in a fast event.
  void edges(Span run, Index sign) const {
    Byte *since = c_[kSinceEdge], *until = c_[kUntilEdge];
    std::fill(since + run.start, since + run.stop, time(sign * reach_));
    std::fill(until + run.start, until + run.stop, time(sign * reach_));
    for (Index k = 0; k < std::min(reach_, run.size()); ++k) {
      since[run.start + k] = time(sign * (k + 1));
      until[run.stop - 1 - k] = time(sign * (k + 1));
    }
  }

  // Describes the fast event `run` to the bins of `near`.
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
    fill(kEventAmplitude, log_byte_of_square(256 * (dx * dx + dy * dy)));
    fill(kEventDuration, time(run.size()));
    fill(kEventPeak, speed[peak]);
    const simd::Field velocity = c_.velocity + 0;
    Byte *along = c_[kAlongEvent], *over = c_[kSpeedOverEvent];
    for (Index j = near.start; j < near.stop; ++j)
      along[j] = projection_byte(velocity.x[j], velocity.y[j], dx, dy);
    for (Index j = near.start, top = speed[peak]; j < near.stop; ++j)
      over[j] = clamp_byte(static_cast<int>(speed[j] - top + 128));
    const auto since = [&](int channel, Index origin) {
      Byte* out = c_[channel];
      for (Index j = near.start; j < near.stop; ++j) out[j] = time(j - origin);
    };
    since(kSinceEventStart, run.start);
    since(kSinceEventPeak, peak);
    since(kSinceEventTurn, turn);
  }

 private:
  Byte time(Index bins) const {
    return times_[static_cast<std::size_t>(std::clamp(bins, -reach_, reach_) + reach_)];
  }

  const Channels& c_;
  Index reach_;
  std::vector<Byte> times_;
};

}  // namespace

std::vector<Span> find_slow_phases(const Channels& c, const Byte* is_slow) {
  std::vector<Span> slow_phases;
  for (std::size_t k = 0; k <= c.losses.size(); ++k) {
    const Byte* at = is_slow + (k > 0 ? c.losses[k - 1].stop : 0);
    const Byte* end = is_slow + (k < c.losses.size() ? c.losses[k].start : c.size);
    while ((at = std::find_if(at, end, is_slow_phase)) != end) {
      const Index start = at - is_slow;
      at = std::find_if_not(at, end, is_slow_phase);
      slow_phases.push_back({start, at - is_slow});
    }
  }
  return slow_phases;
}

void compute_fast_events(const std::vector<Span>& slow_phases, const Channels& c) {
  std::vector<Span> events;
  for (std::size_t k = 0; k <= slow_phases.size(); ++k) {
    const Span between{k > 0 ? slow_phases[k - 1].stop : 0,
                       k < slow_phases.size() ? slow_phases[k].start : c.size};
    if (between.size() > 0) events.push_back(between);
  }
  const FastEvents fast_events(c);
  for (const Span phase : slow_phases) fast_events.edges(phase, 1);
  const Index before = c.bins_in_ms(16), after = c.bins_in_ms(64);
  for (std::size_t k = 0; k < events.size(); ++k) {
    const Span run = events[k];
    const Index earliest = k > 0 ? events[k - 1].stop : 0;
    fast_events.edges(run, -1);
    const Index latest = k + 1 < events.size() ? events[k + 1].start : c.size;
    fast_events.describe(run, {std::max(run.start - before, (earliest + run.start) / 2),
                               std::min(run.stop + after, latest)});
  }
  c.extend(kSinceEdge, kChannels);
}

}  // namespace gazecore::ferns::offline
