// The limits that the rules for artefacts share, whether they run on a recording or live.
#pragma once

#include "gazecore/events.hpp"

namespace gazecore {

// Less loss than this is no blink.
constexpr double kMinBlinkSeconds = 0.03;

// A spike lasts up to this and two steps, and ends within this share of its height from where it
// began. A lower one may be a microsaccade with its overshoot.
constexpr double kSpikeSeconds = 0.02, kSpikeReturn = 0.3, kMinSpikeDegrees = 0.5;

// The main sequence of durations, after Carpenter.
constexpr double saccade_seconds(double amplitude_deg) { return 0.021 + 0.0022 * amplitude_deg; }

}  // namespace gazecore
