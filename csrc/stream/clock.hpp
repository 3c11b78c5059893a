// From samples as they come to the even ticks of a tracker.
#pragma once

#include "base/sample_clock.hpp"
#include "gazecore/vec2.hpp"

namespace gazecore::stream {

// A sample as the stream takes it: scaled and bounded, or lost unless both x and y are finite.
inline Vec2d scaled_position(double x, double y, double scale) {
  if (!std::isfinite(x) || !std::isfinite(y)) return kNoPosition;
  constexpr double kLimit = 1e9;  // so that no sum or square overflows
  return {std::clamp(x * scale, -kLimit, kLimit), std::clamp(y * scale, -kLimit, kLimit)};
}

constexpr double kMinRateHz = 5, kMaxRateHz = 5000;

class Clock {
 public:
  Clock() = default;
  explicit Clock(double period_s) : period_s_(period_s), gap_s_(std::max(0.1, 5 * period_s)) {}

  // Calls start() if the sample begins a block. Then calls tick(time, position, is_sample) for each
  // sample that never came, and for this one, unless it is stale. `t` is finite.
  template <class Start, class Tick>
  void push(double t, Vec2d now, Start start, Tick tick) {
    const bool repeats = running_ && t == stamp_;
    double time = repeats ? time_ + period_s_ : t;
    if (!running_ || std::abs(t - stamp_) > gap_s_ + kTimeSlack || time - t > gap_s_) {
      time = time_ = stamp_ = t;
      sample_clock_ = {t, period_s_};
      running_ = true;
      ++blocks;
      start();
    } else if (repeats) {
      ++repeated;
    }
    const Index ticks = t < stamp_ ? 0 : sample_clock_.ticks_until(time);
    stamp_ = std::max(stamp_, t);
    if (ticks == 0) {
      ++stale;
      return;
    }
    missing += ticks - 1;
    for (Index left = ticks - 1; left > 0; --left) {
      const double part = 1 / static_cast<double>(left + 1);
      time_ += part * (time - time_);
      last_ = last_ + (now - last_) * part;
      tick(time_, last_, false);
    }
    time_ = time;
    last_ = now;
    tick(time, now, true);
  }

  // The next sample begins a block.
  void stop() { running_ = false; }

  std::int64_t blocks = 0, missing = 0, repeated = 0, stale = 0;

 private:
  double period_s_ = 0, gap_s_ = 0;
  bool running_ = false;
  double stamp_ = 0, time_ = 0;  // the latest that was given, and the last that was used
  Vec2d last_ = kNoPosition;
  SampleClock sample_clock_;
};

}  // namespace gazecore::stream
