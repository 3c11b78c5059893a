#include <initializer_list>

#include "ferns/offline/channels.hpp"

namespace gazecore::ferns {

namespace {

struct FeatureList {
  std::vector<Feature> features;

  // Each channel of [first, first + count) now, and these steps and milliseconds before and after.
  void operator()(int first, int count, int steps = 0, std::initializer_list<int> lags = {}) {
    for (int channel = first; channel < first + count; ++channel) {
      for (int step = 0; step <= steps; ++step) either_side(channel, step, 0);
      for (const int lag : lags) either_side(channel, 0, lag);
    }
  }

  void either_side(int channel, int steps, int milliseconds) {
    for (const int sign : {-1, 1}) {
      if (sign > 0 && steps + milliseconds == 0) return;
      features.push_back({static_cast<std::uint8_t>(channel),
                          static_cast<std::int8_t>(sign * steps),
                          static_cast<std::int16_t>(sign * milliseconds)});
    }
  }
};

}  // namespace

std::vector<Feature> fast_features(const Model& model, std::size_t stage) {
  FeatureList add;
  add(kSpeed, 1, 2, {8});
  add(kSpeed + 1, 1, 1, {4, 8, 12, 20, 32});
  add(kSpeed + 2, 1, 1, {8, 16, 28});
  add(kSpeed + 3, 1, 0, {16, 32, 64});
  add(kSpeed + 4, 1, 0, {40, 96});
  add(kSpeed + 5, 2, 0, {128});
  add(kAcceleration, 2, 1, {8});
  add(kAcceleration + 2, 2, 0, {16});
  add(kTurn, 2, 2, {});
  add(kTurn + 2, 4);
  add(kNoise, 4);
  add(kNoise, 1, 0, {300});
  add(kSpeedOverNoise, 2, 2, {8});
  add(kSpeedOverNoise + 2, 2, 1, {16});
  add(kPeak, 1, 0, {12, 24});
  add(kPeak + 1, 1, 0, {28, 72});
  add(kPeak + 2, 1, 0, {80, 200});
  add(kSpeedOverPeak, 2, 1, {6});
  add(kPeakOverNoise, 1, 0, {28});
  add(kTravel, 1, 0, {6});
  add(kTravel + 1, 1, 0, {12});
  add(kTravel + 2, 1, 0, {24});
  add(kAlongPast, 4, 2, {8});
  add(kAlongNext, 2, 2, {});
  add(kDownward, 1, 0, {32});
  add(kDownward + 1, 1, 0, {96});
  for (const int channel : {kSinceLoss, kLossLength, kPeriod, kSinceStart}) add(channel, 1);
  for (const int channel : {kUntilLoss, kUntilEnd}) add(channel, 1);
  if (fast_channels(stage) == kLocalChannels) return add.features;

  add(kMargin, static_cast<int>(model.classes.size()), 2, {8, 20});
  add(kSinceEdge, 2);
  add(kBreakAmplitude, kAlongBreak - kBreakAmplitude);
  add(kAlongBreak, 2, 2, {8});
  return add.features;
}

std::vector<Feature> slow_features(std::size_t stage) {
  FeatureList add;
  add(0, slow_channels(stage));
  add(kOwnSpeed, 1, 0, {64});
  add(kDrift, 1, 0, {160, 400});
  add(kDrift + 2, 1, 0, {512});
  return add.features;
}

}  // namespace gazecore::ferns
