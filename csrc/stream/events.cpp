#include "stream/events.hpp"

#include <algorithm>
#include <cmath>

namespace gazecore::stream {
bool Events::add(const Labelled& sample) {
  // A stale stamp must not give an event a negative duration.
  const double t = sample.begins_block ? sample.t : std::max(sample.t, latest_s_);
  const bool ended = sample.begins_block ? end_block() : sample.label != open_.label && close(t);
  bool follows = true;  // whether the step that arrives at the sample is part of its event
  if (open_.start == open_.stop) {
    const bool flies = sample.label == kSaccade || sample.label == kPso;
    follows = flies && !sample.begins_block && !std::isnan(open_.end_x);
    open_.label = sample.label;
    open_.block += sample.begins_block ? 1 : 0;
    open_.onset_s = t;
    open_.start_x = follows ? open_.end_x : sample.x;
    open_.start_y = follows ? open_.end_y : sample.y;
    open_.x = open_.y = 0;
    open_.peak_velocity_deg_s = kNaN;
    tracked_ = 0;
  }
  ++open_.stop;
  latest_s_ = t;
  open_.end_x = sample.x;
  open_.end_y = sample.y;
  if (std::isnan(sample.x)) return ended;
  open_.x += sample.x;
  open_.y += sample.y;
  ++tracked_;
  if (follows && !std::isnan(sample.speed) && !(open_.peak_velocity_deg_s > sample.speed))
    open_.peak_velocity_deg_s = sample.speed;
  return ended;
}

bool Events::close(double offset_s) {
  if (open_.start == open_.stop) return false;
  gazecore_event& e = ended_ = open_;
  open_.start = open_.stop;
  e.offset_s = offset_s;
  e.lost_fraction = 1 - static_cast<double>(tracked_) / static_cast<double>(e.stop - e.start);
  if (e.label == kLost || e.label == kBlink || tracked_ == 0) {
    e.x = e.y = e.start_x = e.start_y = e.end_x = e.end_y = e.peak_velocity_deg_s = kNaN;
  } else {
    e.x /= static_cast<double>(tracked_);
    e.y /= static_cast<double>(tracked_);
  }
  const double dx = e.end_x - e.start_x, dy = e.end_y - e.start_y;
  e.amplitude_deg = std::sqrt(dx * dx + dy * dy);
  return true;
}

}  // namespace gazecore::stream
