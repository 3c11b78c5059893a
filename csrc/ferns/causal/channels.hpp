// Fills the rows of channels, a cell at a time.
#pragma once

#include "base/ema.hpp"
#include "base/fixed_point.hpp"
#include "base/ring.hpp"
#include "ferns/model/causal_features.hpp"

namespace gazecore::ferns::causal {

class Channels {
 public:
  Channels() = default;
  explicit Channels(double period_s);

  // Begins a row with the channels before kLocalChannels. Loss holds the last position.
  void add_cell(Fixed position, bool lost, Features& features);
  // Completes it. `calm` says whether the cell is on a slow path.
  void add_breaks(const Byte* margins, bool calm, Features& features);
  // Writes the features from kReviewedAt on, for the cell of this age.
  void describe(int age, Features& features) const;

  Fixed position(int age) const { return sums_[age] - sums_[age + 1]; }
  int cells_in_ms(int milliseconds, int least = 1) const;

 private:
  Vec2f velocity(int scale, int age) const;
  void motion(Row& row);
  void noise_and_peaks(Row& row);
  Byte duration(int cells) const;
  Byte signed_time(int cells) const;

  double period_s_ = 0;
  float period_ms_ = 0, noise_share_ = 0;
  std::array<int, kScales> widths_{};
  std::array<float, kScales> gains_{};
  std::array<int, 3> travel_{};
  std::array<int, 2> past_{};
  std::array<float, 3> fading_{};
  int soon_ = 0;
  std::array<Byte, std::size(kLocalLags)> local_ages_{};
  std::array<Byte, std::size(kBreakLags)> break_ages_{};

  Ring<Fixed, 256> sums_;  // of the positions up to and including each cell
  Ring<Row, 64> rows_;
  Vec2f velocity_;  // at the 4 ms scale
  std::array<float, 4> noise_{};
  std::array<float, 3> peaks_{};
  int cells_ = 0, tracked_ = 0, since_loss_ = kSaturated, loss_length_ = 0;

  struct Break {
    Fixed origin;
    Vec2f reach;
    int cells = 0, since_start = kSaturated, since_peak = kSaturated, since_turn = kSaturated;
    Byte peak = 0;
  } break_;
  bool calm_ = true;
  int since_edge_ = 0;
};

}  // namespace gazecore::ferns::causal
