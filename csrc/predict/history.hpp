// Böhme et al.'s NS predictor, and M2: a learned mix of the last positions.
#pragma once

#include <array>

#include "gazecore/vec2.hpp"
#include "simd/stream_kernels.hpp"

namespace gazecore::predict {

class History {
 public:
  static constexpr int kMaxLength = 256, kMaxStepsAhead = 256;
  static constexpr double kAlpha = 0.001;

  // Predicts `steps` samples ahead from the last `length`. The paper's `steps` is 1.
  History(int length, int steps, double alpha) : length_(length), steps_(steps), alpha_(alpha) {}

  // Learns from a finite position, and returns how far gaze will move from it.
  Vec2d add(double x, double y);
  // Samples before the next are replaced by it, as after a saccade.
  void mask() { known_ = 0; }

  int length() const { return length_; }
  int steps() const { return steps_; }

  std::array<double, kMaxLength - 1> weights{};  // the paper's A

 private:
  static constexpr int kRoom = kMaxLength + kMaxStepsAhead + 64;

  simd::Offsets offsets(int age) const;

  int length_, steps_;
  double alpha_;
  int newest_ = 0, known_ = 0;  // older samples follow the newest
  std::array<double, kRoom> x_{}, y_{};
  simd::Products last_{};
};

}  // namespace gazecore::predict
