// Turns the saccades that a detector finds into labels, under the rules for short events.
#pragma once

#include <algorithm>
#include <vector>

#include "base/parallel.hpp"
#include "gazecore/detect.hpp"
#include "signal/tracked.hpp"

namespace gazecore {

// Labels one tracked run: fixation, but for the saccades that it is given in order.
class LabelWriter {
 public:
  LabelWriter(const Gaze& gaze, const TrackedRun& run, const MinDurations& minimum,
              std::uint8_t* labels);

  void saccade(Span span) {
    if (shorter(span, minimum_.saccade_s)) return;
    if (last_stop_ >= 0 && shorter({last_stop_, span.start}, minimum_.fixation_s)) {
      span.start = last_stop_;
    }
    std::fill(labels_ + span.start, labels_ + span.stop, kSaccade);
    last_stop_ = span.stop;
  }

  bool shorter(Span span, double duration_s) const {
    return gaze_.time_at_edge(span.stop, block_stop_) - gaze_.t[span.start] <
           duration_s - kTimeSlack;
  }

 private:
  const Gaze& gaze_;
  MinDurations minimum_;
  std::uint8_t* labels_;
  Index block_stop_;
  Index last_stop_ = -1;
};

void require_valid(const MinDurations& minimum);

// Labels what lies outside the runs as lost.
void label_loss(const Gaze& gaze, const std::vector<TrackedRun>& runs, std::uint8_t* labels);

// Labels the whole recording. find(run, writer) reports the saccades of each tracked run.
template <class Find>
void write_labels(const Gaze& gaze, const std::vector<TrackedRun>& runs,
                  const MinDurations& minimum, Index cost_per_sample, std::uint8_t* labels,
                  Find find) {
  label_loss(gaze, runs, labels);
  for_each_item(runs.size(), gaze.size * cost_per_sample, [&](std::size_t r) {
    LabelWriter writer(gaze, runs[r], minimum, labels);
    find(runs[r], writer);
  });
}

}  // namespace gazecore
