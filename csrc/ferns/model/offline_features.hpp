// Channels: one byte per bin of the grid. A feature is a channel at a time lag, so a hundred
// channels give the ferns several hundred features at no further cost.
//
// Stored models name channels by these numbers and were trained on these definitions. Add at the
// end, and change none. Online models have features of their own, in
// ferns/model/causal_features.hpp.
#pragma once

#include "gazecore/ferns.hpp"

namespace gazecore::ferns::offline {

// Velocity is the difference of the mean positions of two adjoining windows: of one bin, and of
// these many milliseconds.
constexpr int kScales = 7;
constexpr int kScaleMs[kScales] = {0, 4, 8, 16, 32, 64, 128};

enum Channel : std::uint8_t {
  // From the samples alone.
  kSpeed = 0,                        // at each scale
  kAcceleration = kSpeed + kScales,  // the change of velocity, at the first four scales
  kTurn = kAcceleration + 4,         // the cosine between successive velocities, at six scales
  kNoise = kTurn + 6,                // the geometric mean of speed over 0.5 s, at four scales
  kSpeedOverNoise = kNoise + 4,      // at four scales
  kPeak = kSpeedOverNoise + 4,       // the greatest 4 ms speed within 16, 48 and 144 ms
  kSpeedOverPeak = kPeak + 3,        // against the peak of the last 48 ms, and of the 48 ms around
  kPeakOverNoise = kSpeedOverPeak + 2,
  kTravel,                   // the distance covered in 12, 24 and 48 ms
  kAlongPast = kTravel + 3,  // velocity, at two scales, along the travel of the last 16 and 40 ms
  kAlongNext = kAlongPast + 4,  // the same for the next 16 ms
  kDownward = kAlongNext + 2,   // the cosine with the vertical, at 16 and 64 ms
  kSinceLoss = kDownward + 2,
  kUntilLoss,
  kLossLength,  // of the nearest run of loss
  kPeriod,
  kSinceStart,  // of the block, up to half a second
  kUntilEnd,
  kLocalChannels,

  // From the earlier stages, which split a block into fast events and the slow phases between.
  kMargin = kLocalChannels,            // each class's score less the best other's
  kSinceEdge = kMargin + kMaxClasses,  // signed time from the last edge between the two kinds
  kUntilEdge,
  kEventAmplitude,  // of the nearest fast event
  kEventDuration,
  kEventPeak,
  kSinceEventStart,
  kSinceEventPeak,
  kSinceEventTurn,  // since it was farthest from where it began
  kAlongEvent,      // velocity along it
  kSpeedOverEvent,
  kChannels
};

// The slow part's channels have a byte for each slow frame: a stride of bins, about 32 ms long.
enum SlowChannel : std::uint8_t {
  // The nearest slow phase, which is fitted with straight lines.
  kPhaseDuration,
  kPhaseSpeed,
  kPhaseLength,
  kPhaseScatter,
  kPhaseStraightness,
  kPhaseHorizontality,  // how horizontal it is
  kPhaseHalves,         // the speed of each half, their cosine, the lesser along the whole
  kNeighbours = kPhaseHalves + 4,  // for the slow phases before and after: speed, length, cosine
  kJumps = kNeighbours + 6,        // for the jumps before and after: amplitude, cosine
  kPhasesAround = kJumps + 4,      // the speed and straightness of three slow phases together
  kPhasesFurther = kPhasesAround + 2,  // of nine: the mean logarithm of duration, speed and jump

  // The slow frame, within that slow phase.
  kLocalSpeed = kPhasesFurther + 3,  // over 96, 192 and 384 ms; over 160 ms before; and after
  kLocalAlong = kLocalSpeed + 5,     // the first of those along the whole slow phase
  kSincePhaseStart,
  kUntilPhaseEnd,

  // Wider windows, across slow phases.
  kDrift,  // the mean velocity in the slow phases, over 0.25, 0.5, 1 and 2 s
  kDriftStraightness = kDrift + 4,
  kDriftHorizontality = kDriftStraightness + 4,  // over 1 s
  kOverall,  // over 1 and 2 s, the drift along the travel with fast events; then their cosines
  kMeanSpeed = kOverall + 4,     // the mean speed in the slow phases, over 1 and 5 s
  kEventShare = kMeanSpeed + 2,  // over 1 and 5 s
  kCopied = kEventShare + 2,     // the channels of kCopiedChannels
  kPhaseChannels = kCopied + 10,

  // The earlier stages' probability of the second slow class (pursuit): now, over this slow phase
  // and each of its neighbours, and over 0.25, 1 and 5 s.
  kPosterior = kPhaseChannels,
  kSlowChannels = kPosterior + 7
};

constexpr int kCopiedChannels[kPhaseChannels - kCopied] = {
    kSpeed + 4, kSpeed + 5, kSpeed + 6, kTurn + 5,   kNoise,
    kNoise + 3, kSinceLoss, kUntilLoss, kSinceStart, kUntilEnd};

constexpr int kMaxLagMs = 520, kMaxLagSteps = 4;  // of a feature

// How many channels are ready for a stage of either part.
constexpr int fast_channels(std::size_t stage) { return stage < 2 ? kLocalChannels : kChannels; }
constexpr int slow_channels(std::size_t stage) {
  return stage < 1 ? kPhaseChannels : kSlowChannels;
}

}  // namespace gazecore::ferns::offline
