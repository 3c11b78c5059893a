// The default predictor. A small network, the shipped prior, says how to mix the arrows of recent
// motion; a correction to that mix is learned from each observer.
#pragma once

#include "predict/learner.hpp"
#include "predict/motion.hpp"

namespace gazecore::predict {

// A head predicts one of these horizons, or the landing point. Others are interpolated.
constexpr int kKnots = 7, kLandingHead = kKnots, kHeads = kKnots + 1;
constexpr float kKnotMs[kKnots] = {4, 10, 20, 30, 45, 65, 100};

// A head's outputs are a weight for each arrow and, for the landing point, the doublings of its
// median error.
constexpr int kHidden = 64, kOutputs = 16;
constexpr int kPriorFloats = kInputs * kHidden + kHidden * kHidden + kHeads * kHidden * kOutputs;

class Adaptive {
 public:
  Adaptive(double period_s, double horizon_s, double adaptation);

  void restart();
  // Also forgets the noise and the scan path; all but what is learned.
  void reset();
  // Learns from a finite position. Call look() before asking anything about it.
  void add(double x, double y);
  // Returns how far gaze will move within the horizon.
  Vec2f look();
  Vec2f at_horizon(double horizon_s) const;

  struct Landing {
    Vec2f remaining;
    float error_deg;
  };
  // For a saccade in flight. It is learned from when the eye has landed, unless it is dropped.
  Landing landing();
  void landed();
  void drop_saccade() { flown_ = 0; }

  // What is learned. The terms are the arrows, the prior's prediction, and that turned sideways.
  std::array<std::array<Weights, kHeads>, 2> corrections{};  // in slow and in fast movement
  std::array<Learner, 3> learners{};                         // of those two, and of landing
  float error_bias = 0;  // doublings that bring the stated error to this observer's median

 private:
  // Between the knot before `knot`, or the present, and that knot.
  struct Blend {
    int knot = 0;
    float part = 0;
  };
  struct Lesson {
    Terms terms;
    Fixed from;
    std::uint32_t tick = 0;
    bool fast = false;
    float error_level = 0;  // of the landing point, in doublings
  };

  static Blend blend_of(double horizon_s);
  Lesson consult(Blend blend) const;
  Vec2f corrected(const Lesson& lesson, Blend blend) const;
  float stated_error(const Lesson& lesson) const;
  void learn(const Lesson& lesson, Blend blend, Vec2f moved);

  Motion motion_;
  Description description_{};
  std::array<float, kHidden> hidden_{};

  Blend blend_;
  float rate_, late_;  // the horizon is `ticks_ahead_` less this part of a tick
  std::uint32_t ticks_ahead_, spacing_, tick_ = 0;
  Fixed before_;  // the position a tick ago

  static constexpr int kWaiting = 32, kFlown = 16;
  Ring<Lesson, kWaiting> waiting_;
  int waiting_count_ = 0;
  std::uint32_t since_lesson_ = 0;
  std::array<Lesson, kFlown> flight_{};
  std::size_t flown_ = 0;
};

}  // namespace gazecore::predict
