// Böhme et al.'s saccade detector, a sample at a time.
#pragma once

#include "base/ema.hpp"
#include "base/ring.hpp"
#include "gazecore/detect.hpp"
#include "stream/clock.hpp"

namespace gazecore::stream {

class Hysteresis {
 public:
  Hysteresis() = default;
  Hysteresis(double period_s, double high_deg_s, double low_deg_s)
      : period_s_(period_s),
        high_(high_deg_s),
        low_(low_deg_s),
        window_(static_cast<int>(bins_in(kSpeedWindowSeconds, period_s, 1))) {}

  void restart() {
    tracked_ = rising_ = 0;
    in_saccade_ = false;
    speed_ = kNaN;
  }

  void add(double t, Vec2d now) {
    if (is_lost(now)) return restart();
    samples_.advance() = {t, now};
    const int steps = std::min(tracked_, window_);
    tracked_ = saturating_increment(tracked_);
    if (steps == 0) return;
    // Jittered stamps can lie microseconds apart, which would turn noise into a saccade.
    const Sample& from = samples_[steps];
    speed_ = (now - from.at).length() / std::max(t - from.t, 0.5 * period_s_ * steps);
    rising_ = speed_ > low_ ? saturating_increment(rising_) : 0;
    if (rising_ == 1) {
      onset_s_ = t;
      start_ = samples_[1].at;
    }
    in_saccade_ = rising_ > 0 && (in_saccade_ || speed_ > high_);
  }

  bool in_saccade() const { return in_saccade_; }
  Vec2d previous() const { return tracked_ > 1 ? samples_[1].at : kNoPosition; }
  double speed() const { return speed_; }

  // Of the run above the low threshold, which is where a saccade is taken to have begun.
  int samples_since_onset() const { return rising_; }
  double onset_s() const { return onset_s_; }
  Vec2d start() const { return start_; }

 private:
  struct Sample {
    double t = 0;
    Vec2d at;
  };

  double period_s_ = 0, high_ = 0, low_ = 0;
  int window_ = 1, tracked_ = 0, rising_ = 0;
  bool in_saccade_ = false;
  double speed_ = kNaN, onset_s_ = kNaN;
  Vec2d start_ = kNoPosition;
  Ring<Sample, 32> samples_;
};

}  // namespace gazecore::stream
