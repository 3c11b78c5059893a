// What the adaptive predictor knows of the eye's recent motion: some arrows, of which any
// prediction is a mix, and a description of them that no shift of gaze changes.
//
// The shipped prior and stored observers were fitted to these definitions.
#pragma once

#include "base/ema.hpp"
#include "base/fixed_point.hpp"
#include "base/ring.hpp"

namespace gazecore::predict {

// The steps between these times ago; how far the slow path has come from its mean over four
// memories; and the way covered by the fast movement under way.
constexpr int kSegments = 9, kMemories = 4, kArrows = kSegments + kMemories + 1;
constexpr float kLagMs[kSegments + 1] = {0, 2, 4, 8, 12, 17, 24, 34, 50, 100};
constexpr int kInputs = 48;

struct Description {
  std::array<Vec2f, kArrows> arrows;
  std::array<float, kInputs> inputs;
};

class Motion {
 public:
  explicit Motion(double period_s);

  // The next position does not follow from the last. What is known of the noise stays.
  void restart() { known_ = 0; }
  void reset();
  void add(double x, double y);
  void describe(Description& out) const;

  Fixed now() const { return track_.now(); }
  bool fast() const { return since_fast_ <= hold_; }

 private:
  // From that many ticks ago until now.
  Vec2f travel(int ticks) const {
    return to_float(positions_[0] - positions_[std::min(ticks, known_ - 1)]);
  }
  void follow_noise(Vec2f step, float speed_level);
  void follow_movement(float speed_level);

  float period_ms_, noise_share_, home_share_;
  int window_, hold_;
  std::array<float, kMemories> kept_{};
  std::array<int, kSegments + 1> whole_lags_{};
  std::array<float, kSegments + 1> part_lags_{};

  FixedPointTrack track_;
  Ring<Fixed, 512> positions_;
  int known_ = 0, steps_ = 0;
  std::array<Vec2f, kMemories> slow_{};
  Vec2f last_step_, from_home_;
  float step_noise_ = 0, speed_noise_ = 0, smoothness_ = 0;

  int since_fast_ = kSaturated, since_onset_ = kSaturated, since_peak_ = kSaturated;
  float peak_ = 0;
  Vec2f covered_, previous_;  // by this fast movement, and by the one before
};

}  // namespace gazecore::predict
