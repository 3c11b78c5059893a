// The stretches of gaze between saccades, which PARIMA models and regions of attention merge.
#pragma once

#include <algorithm>
#include <vector>

#include "detect/stretches.hpp"
#include "gazecore/signal.hpp"
#include "signal/tracked.hpp"

namespace gazecore {

// The runs of tracked samples that are labelled kFixation.
inline std::vector<TrackedRun> fixation_runs(const Gaze& gaze, const std::uint8_t* labels) {
  std::vector<TrackedRun> runs;
  for (const TrackedRun& run : tracked_runs(gaze)) {
    const std::uint8_t *stop = labels + run.start, *end = labels + run.stop;
    for (auto* start = std::find(stop, end, kFixation); start != end;
         start = std::find(stop, end, kFixation)) {
      stop = std::find_if(start, end, [](std::uint8_t label) { return label != kFixation; });
      runs.push_back({{start - labels, stop - labels}, run.block});
    }
  }
  return runs;
}

inline double duration_of(const Gaze& gaze, const TrackedRun& run) {
  return gaze.time_at_edge(run.stop, gaze.block(run.block).stop) - gaze.t[run.start];
}

inline double squared_distance(Vec2d a, Vec2d b) { return (a - b).squared_length(); }

}  // namespace gazecore
