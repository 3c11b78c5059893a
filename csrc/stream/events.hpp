// From labelled samples, one at a time, to events.
#pragma once

#include "gazecore/gazecore.h"
#include "gazecore/types.hpp"

namespace gazecore::stream {

// A sample on its way from the push to its label.
struct Labelled {
  double t = 0, x = 0, y = 0;
  float speed = 0, confidence = 0;
  std::uint32_t bin = 0;
  std::uint8_t label = kLost;
  bool begins_block = false;
};

class Events {
 public:
  Events() = default;
  explicit Events(double period_s) : period_s_(period_s) {}

  // Both return whether an event has ended.
  bool add(const Labelled& sample);
  bool end_block() { return close(latest_s_ + period_s_); }

  const gazecore_event& ended() const { return ended_; }

 private:
  bool close(double offset_s);

  double period_s_ = 0, latest_s_ = 0;
  gazecore_event open_{0, kLost, -1, 0, 0, 0, 0, 0, 0, kNaN, kNaN, kNaN, kNaN, 0, 0, 0, 0},
      ended_{};
  std::int64_t tracked_ = 0;
};

}  // namespace gazecore::stream
