// The usual ways to extrapolate gaze, to measure the others against. Each gives a velocity.
#pragma once

#include "base/ring.hpp"
#include "base/sample_clock.hpp"
#include "predict/history.hpp"

namespace gazecore::predict {

// The velocity of the last 8 ms.
class Linear {
 public:
  explicit Linear(double period_s)
      : period_s_(period_s), window_(static_cast<int>(bins_in(0.008, period_s, 1))) {}

  void restart() { known_ = 0; }
  void add(double x, double y) {
    positions_.advance() = {x, y};
    known_ = std::min(known_ + 1, window_ + 1);
  }
  Vec2d velocity() const {
    if (known_ < 2) return {};
    const Vec2d now = positions_[0], then = positions_[known_ - 1];
    const double seconds = period_s_ * (known_ - 1);
    return {(now.x - then.x) / seconds, (now.y - then.y) / seconds};
  }

 private:
  double period_s_;
  int window_, known_ = 0;
  Ring<Vec2d, 64> positions_;
};

// A filter of constant velocity, driven by white acceleration. Both axes share one covariance.
class Kalman {
 public:
  // The density of that acceleration over the variance of a sample, in 1/s^3. It gave the least
  // mean error 20 ms ahead on GazeCom's training split.
  static constexpr double kProcessNoiseRatio = 1e8;

  explicit Kalman(double period_s) : dt_(period_s) {}

  void restart() { started_ = false; }
  void add(double x, double y) {
    if (!started_) {
      at_ = {x, y};
      velocity_ = {};
      pp_ = 1;
      pv_ = vv_ = 0;
      started_ = true;
    }
    const double q = kProcessNoiseRatio * dt_;
    pp_ += dt_ * (2 * pv_ + dt_ * (vv_ + q / 3));
    pv_ += dt_ * (vv_ + q / 2);
    vv_ += q;
    const double gain = pp_ / (pp_ + 1), velocity_gain = pv_ / (pp_ + 1);
    const Vec2d innovation = Vec2d{x, y} - at_ - velocity_ * dt_;
    correction_ = innovation * (gain - 1);
    at_ = Vec2d{x, y} + correction_;
    velocity_ = velocity_ + innovation * velocity_gain;
    vv_ -= velocity_gain * pv_;
    pv_ = velocity_gain;
    pp_ = gain;
  }
  Vec2d velocity() const { return velocity_; }
  Vec2d correction() const { return correction_; }  // of the last sample

 private:
  double dt_, pp_ = 1, pv_ = 0, vv_ = 0;
  bool started_ = false;
  Vec2d at_, velocity_, correction_;
};

}  // namespace gazecore::predict
