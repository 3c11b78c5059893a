// From a tracker's ticks to labels: bins, their scores, and the best labelling so far.
#pragma once

#include "ferns/causal/decoder.hpp"
#include "ferns/causal/scorer.hpp"

namespace gazecore::ferns::causal {

struct LabelEstimate {
  std::uint8_t label = kLost;
  float confidence = 1;
};

class Labeller {
 public:
  Labeller() = default;
  // Labels may be revised until they are `delay` ticks old.
  Labeller(const ModelView& model, double tick_s, int delay);

  // x and y are both NaN or both finite. Returns whether the tick closed a bin.
  bool add_tick(const ModelView& model, double x, double y, Probe* probe = nullptr);

  // The newest bin's label, from that bin and earlier ones.
  std::uint8_t live_label(const ModelView& model) const { return model.classes[live_].label; }
  // Fixes the label of a bin that is at most wait() old. Call it in order of time: it refuses a
  // switch of class that the model forbids.
  LabelEstimate finalize(const ModelView& model, int age);
  int wait() const { return wait_; }

 private:
  void decode();

  int ticks_per_bin_ = 1, wait_ = 0;
  int until_bin_ = 0, tracked_ = 0, bins_ = 0;
  double sum_x_ = 0, sum_y_ = 0;
  FixedPointTrack track_;
  Scorer scorer_;

  Decoder live_decoder_, late_decoder_;  // the second sees the scores once they are final
  Byte live_ = 0;
  int last_final_ = -1;
  struct Bin {
    std::array<Byte, kMaxClasses> follows;
    Byte chosen;
  };
  Ring<Bin, Scorer::kKeptBins> decoded_;
};

}  // namespace gazecore::ferns::causal
