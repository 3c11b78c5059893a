// Channels: one byte per cell of the grid. A feature is a channel some time away, so a hundred
// channels give the ferns several hundred features at no further cost.
//
// Stored models name channels by these numbers and were trained on these definitions. Add at the
// end, and change none. Online models have features of their own, in
// ferns/model/causal_features.hpp.
#pragma once

#include "gazecore/ferns.hpp"

namespace gazecore::ferns::offline {

// Velocity is the difference of the mean positions of two adjoining windows: of one cell, and of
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

  // From the earlier stages, which split a block into interruptions and the slow paths between.
  kMargin = kLocalChannels,             // for each class, its lead over the best other
  kSinceEdge = kMargin + kMostClasses,  // signed time from the last edge between the two kinds
  kUntilEdge,
  kBreakAmplitude,  // of the nearest interruption
  kBreakDuration,
  kBreakPeak,
  kSinceBreakStart,
  kSinceBreakPeak,
  kSinceBreakTurn,  // since it was farthest from where it began
  kAlongBreak,      // velocity along it
  kSpeedOverBreak,
  kChannels
};

// The slow part's channels have a byte for each moment: a stride of cells, about 32 ms long.
enum SlowChannel : std::uint8_t {
  // The nearest path, which is fitted with straight lines.
  kPathDuration,
  kPathSpeed,
  kPathLength,
  kPathScatter,
  kPathStraightness,
  kPathLevelness,  // how horizontal it is
  kPathHalves,     // the speed of each half, their cosine, the lesser along the whole
  kNeighbours = kPathHalves + 4,     // for the paths before and after: speed, length, cosine
  kJumps = kNeighbours + 6,          // for the jumps before and after: amplitude, cosine
  kPathsAround = kJumps + 4,         // the speed and straightness of three paths together
  kPathsFurther = kPathsAround + 2,  // of nine: the mean level of duration, speed and jump

  // The moment, within that path.
  kOwnSpeed = kPathsFurther + 3,  // over 96, 192 and 384 ms; over 160 ms before; and after
  kOwnAlong = kOwnSpeed + 5,      // the first of those along the whole path
  kSincePathStart,
  kUntilPathEnd,

  // The surroundings.
  kDrift,  // the mean velocity on the paths, over 0.25, 0.5, 1 and 2 s
  kDriftStraightness = kDrift + 4,
  kDriftLevelness = kDriftStraightness + 4,  // over 1 s
  kOverall,  // over 1 and 2 s, the drift along the travel with interruptions; then their cosines
  kRestlessness = kOverall + 4,     // the mean speed on the paths, over 1 and 5 s
  kBreakShare = kRestlessness + 2,  // over 1 and 5 s
  kCopied = kBreakShare + 2,        // the channels of kCopiedChannels
  kPathChannels = kCopied + 10,

  // The earlier stages' belief in the second slow class: now, over this path and each of its
  // neighbours, and over 0.25, 1 and 5 s.
  kVerdict = kPathChannels,
  kSlowChannels = kVerdict + 7
};

constexpr int kCopiedChannels[kPathChannels - kCopied] = {
    kSpeed + 4, kSpeed + 5, kSpeed + 6, kTurn + 5,   kNoise,
    kNoise + 3, kSinceLoss, kUntilLoss, kSinceStart, kUntilEnd};

constexpr int kFarthestMs = 520, kFarthestSteps = 4;  // that a feature may lie from its moment

// How many channels are ready for a stage of either part.
constexpr int fast_channels(std::size_t stage) { return stage < 2 ? kLocalChannels : kChannels; }
constexpr int slow_channels(std::size_t stage) { return stage < 1 ? kPathChannels : kSlowChannels; }

}  // namespace gazecore::ferns::offline
