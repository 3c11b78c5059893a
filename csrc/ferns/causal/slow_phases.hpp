// The features that tell fixation from pursuit: straight lines fitted to the eye's slow paths, with
// the interruptions left out. Fits and means forget gradually, so they need no history.
#pragma once

#include "base/ema.hpp"
#include "base/fixed_point.hpp"
#include "ferns/model/causal_features.hpp"

namespace gazecore::ferns::causal {

// A weighted least-squares line through positions over time, both relative to some origin.
struct Fit {
  float weight = 0, t = 0;
  Vec2f center;
  float tt = 0, squares = 0;  // the sums of squares about the means
  Vec2f tp;                   // and of products

  void add(const Fit& other);
  void fade(float kept);
  Vec2f velocity() const { return tp * (1 / (tt + 1e-6F)); }
};

class Paths {
 public:
  Paths() = default;
  Paths(float period_s, int stride, int settle);

  void add_cell(Fixed position, bool calm);
  // Closes a moment of `stride` cells, and writes its kPathBytes.
  void describe_moment(Byte* out);
  // Takes the moment's belief in the second slow class, and writes kVerdictBytes.
  void describe_verdict(float belief, Byte* out);

 private:
  struct Past {
    Vec2f velocity, jump;  // the jump led to it
    float seconds = 0, belief = 0;
  };

  void start_path(Fixed position);
  void close_fits();
  Byte* describe_path(Byte* out) const;
  Byte* describe_surroundings(Byte* out);
  float share(float memory_s) const { return ema_weight(moment_s_, memory_s); }

  float period_s_ = 0, moment_s_ = 0;
  int settle_ = 0;  // the cells at the start of a path that are passed over

  // The path. Its fits are relative to the time and position at which the last moment closed.
  Fit recent_;  // of the cells since then
  std::array<Fit, 4> fits_{};
  Fixed now_, origin_, path_end_, last_moment_;
  int calm_cells_ = 0, since_origin_ = 0;
  Past own_;
  float beliefs_ = 0;  // how many are in own_.belief

  std::array<Past, 2> past_{};
  float usual_duration_ = 0, usual_speed_ = 0, usual_jump_ = 0;

  struct Drift {
    Vec2f velocity;
    float speed = 0, on_path = 0;
  };
  std::array<Drift, 5> drifts_{};
  std::array<Vec2f, 2> travel_{};  // interruptions included
  std::array<float, 3> verdicts_{};
  float moments_ = 0;
};

}  // namespace gazecore::ferns::causal
