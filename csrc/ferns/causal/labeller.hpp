// From a tracker's ticks to labels: cells, their scores, and the best labelling so far.
#pragma once

#include "ferns/causal/decoder.hpp"
#include "ferns/causal/scorer.hpp"

namespace gazecore::ferns::causal {

struct Opinion {
  std::uint8_t label = kLost;
  float confidence = 1;
};

class Labeller {
 public:
  Labeller() = default;
  // Labels may be revised until they are `delay` ticks old.
  Labeller(const ModelView& model, double tick_s, int delay);

  // x and y are both NaN or both finite. Returns whether the tick closed a cell.
  bool add_tick(const ModelView& model, double x, double y, Probe* probe = nullptr);

  // The newest cell's label, from that cell and earlier ones.
  std::uint8_t live_label(const ModelView& model) const { return model.classes[live_].label; }
  // The present opinion on a cell that is at most wait() old. It is asked for in order of time, so
  // that no class is made to follow one that it cannot.
  Opinion settle(const ModelView& model, int age);
  int wait() const { return wait_; }

 private:
  void decode();

  int ticks_per_cell_ = 1, wait_ = 0;
  int until_cell_ = 0, tracked_ = 0, cells_ = 0;
  double sum_x_ = 0, sum_y_ = 0;
  FixedPointTrack track_;
  Scorer scorer_;

  Decoder live_decoder_, late_decoder_;  // the second sees the scores once they are final
  Byte live_ = 0;
  int settled_ = -1;
  struct Cell {
    std::array<Byte, kMostClasses> follows;
    Byte chosen;
  };
  Ring<Cell, Scorer::kKeptCells> decoded_;
};

}  // namespace gazecore::ferns::causal
