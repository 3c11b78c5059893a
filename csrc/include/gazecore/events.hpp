// From labels to events and their measures.
#pragma once

#include <vector>

#include "gazecore/types.hpp"

namespace gazecore {

struct Event {
  Span span;
  Index block = 0;
  double onset_s = 0;
  double offset_s = 0;  // the end of the last sample's period
  std::uint8_t label = kLost;
};

// The runs of equal labels, which tile each block.
std::vector<Event> find_events(const Gaze& gaze, const std::uint8_t* labels);

// A sample is fast because of the step that arrives at it, so the path of a saccade begins one
// sample before the event, if that sample is tracked and in the same block. If the event begins or
// ends in loss, the path reaches on to the nearest tracked sample of the block.
Span saccade_path(const Gaze& gaze, const Event& event);

// Loss up to this long is too short for a blink.
constexpr double kBridgeSeconds = 0.075;

// Whether so much of a saccade is lost that its course is unknown: over half, or kBridgeSeconds.
bool is_mostly_lost(const Gaze& gaze, const Event& saccade);

struct Motion {
  double amplitude = kNaN;      // from the path's first sample to its last
  double direction_deg = kNaN;  // in (-180, 180]; 0 is along x and 90 along y
  double peak_speed = kNaN;     // over window_s, as in SpeedThresholds, or across a loss
};

// One Motion for each path.
std::vector<Motion> measure(const Gaze& gaze, const std::vector<Span>& paths, double window_s);

struct EventMeasures {
  Span path;  // from the start position to the end position; empty if the event has none
  Motion motion;
  double lost_fraction = 0;
  // A saccade that is mostly lost; or a blink or a loss across which gaze moved far, which then has
  // a path. Neither has a peak speed.
  bool saccade_in_loss = false;
};

// For all the events of a recording, whose labels are Label codes. Unless gaze is `in_degrees`, no
// blink or loss is taken to hide a saccade.
std::vector<EventMeasures> measure_events(const Gaze& gaze, const std::vector<Event>& events,
                                          bool in_degrees = true);

}  // namespace gazecore
