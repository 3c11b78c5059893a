// The stream's predictor, of whichever kind, and what it has learned.
#pragma once

#include <variant>

#include "gazecore/gazecore.h"
#include "gazecore/targets.hpp"
#include "predict/adaptive.hpp"
#include "predict/baselines.hpp"
#include "stream/clock.hpp"

namespace gazecore::stream {

constexpr double kMaxHorizon = 0.1;

// Where the eye is in a saccade: in flight, in the oscillation after it, or neither.
enum class Phase : std::uint8_t { kRest, kFlight, kOscillation };

struct Flight {
  Phase phase = Phase::kRest;
  // Of a saccade that has just been found.
  double onset_s = kNaN;
  Vec2d start = kNoPosition;
};

// Displacements from the last tick's position.
struct Forecast {
  Vec2d ahead;
  Vec2d landing = kNoPosition;
  double landing_error = kNaN;
};

class Forecaster {
 public:
  // The configuration has been checked.
  Forecaster(const gazecore_stream_config& config, double scale);

  static int history_of(const gazecore_stream_config& config);
  static targets::Settings target_settings(const gazecore_stream_config& config, double scale);
  static int steps_of(const gazecore_stream_config& config);

  // Whether its phases must come from the hysteresis detector, as the paper's do.
  bool published() const { return kind_ == GAZECORE_BOEHME || kind_ == GAZECORE_UNMASKED; }

  // Clears the position history, as after loss.
  void restart();
  // Also clears noise estimates and the scan path; keeps the learned weights.
  void reset();
  // The forecast is made only for a tick that `is_sample`.
  void add(double t, Vec2d now, const Flight& flight, bool is_sample);
  void add_candidates(double t, const gazecore_candidate* candidates, int count) {
    targets_.give_frame(t, candidates, count);
  }
  const Forecast& forecast() const { return forecast_; }
  gazecore_status at_horizon(double horizon_s, Vec2d& ahead) const;

  // The observer's file. Saving returns its size, and writes it only if there is room.
  std::size_t save(std::uint8_t* file, std::size_t capacity) const;
  gazecore_status load(const std::uint8_t* file, std::size_t size);

 private:
  void adapt(predict::Adaptive& predictor, Vec2d now, Phase phase, bool is_sample);
  void predict_target(double t, Vec2d now, const Flight& flight);
  bool has_targets() const { return kind_ == GAZECORE_ADAPTIVE || kind_ == GAZECORE_BOEHME; }
  template <class Self, class Archive>
  static void transfer(Self& self, targets::Observer& target_observer, Archive& archive);

  std::int32_t kind_;
  double horizon_s_, stretch_ = 1;  // from whole steps to the horizon
  Phase phase_ = Phase::kRest;
  Vec2d last_ = kNoPosition;
  Forecast forecast_;
  targets::Predictor targets_;
  double flying_since_s_ = 0;
  std::variant<std::monostate, predict::Adaptive, predict::History, predict::Linear,
               predict::Kalman>
      predictor_;
};

}  // namespace gazecore::stream
