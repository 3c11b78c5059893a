#include "stream/forecaster.hpp"

namespace gazecore::stream {

using namespace predict;

int Forecaster::history_of(const gazecore_stream_config& config) {
  const auto usual = static_cast<int>(cells_in(0.1, 1 / config.rate_hz, 2));
  return config.history != 0 ? config.history : std::min(usual, History::kLongest);
}

int Forecaster::steps_of(const gazecore_stream_config& config) {
  return static_cast<int>(cells_in(config.horizon_s, 1 / config.rate_hz, 1));
}

targets::Settings Forecaster::target_settings(const gazecore_stream_config& config, double scale) {
  targets::Settings settings;
  if (config.predictor == GAZECORE_BOEHME) settings.method = targets::Method::kMix;
  settings.per_frame = config.candidates;
  settings.frames = config.candidate_frames;
  settings.rate = std::min(settings.rate * config.adaptation, 1.0);
  settings.scale = scale;
  return settings;
}

Forecaster::Forecaster(const gazecore_stream_config& config, double scale)
    : kind_(config.predictor), horizon_s_(config.horizon_s) {
  const double period_s = 1 / config.rate_hz;
  targets_.configure(target_settings(config, scale));
  if (kind_ == GAZECORE_ADAPTIVE) own_.emplace<Adaptive>(period_s, horizon_s_, config.adaptation);
  if (kind_ == GAZECORE_LINEAR) own_.emplace<Linear>(period_s);
  if (kind_ == GAZECORE_KALMAN) own_.emplace<Kalman>(period_s);
  if (!published()) return;
  own_.emplace<History>(history_of(config), steps_of(config), History::kAlpha * config.adaptation);
  const double whole_s = steps_of(config) * period_s;
  if (std::abs(horizon_s_ - whole_s) > kTimeSlack) stretch_ = horizon_s_ / whole_s;
}

void Forecaster::restart() {
  if (auto* own = std::get_if<Adaptive>(&own_)) own->restart();
  if (auto* own = std::get_if<History>(&own_)) own->mask();
  if (auto* own = std::get_if<Linear>(&own_)) own->restart();
  if (auto* own = std::get_if<Kalman>(&own_)) own->restart();
  targets_.abandon();
  phase_ = Phase::kRest;
  last_ = kNoPosition;
  forecast_ = {};
}

void Forecaster::reset() {
  restart();
  if (auto* own = std::get_if<Adaptive>(&own_)) own->reset();
  targets_.reset();
}

void Forecaster::add(double t, Vec2d now, const Flight& flight, bool is_sample) {
  const Phase phase = flight.phase;
  if (is_lost(now)) return restart();
  // No eye makes such a step, and nothing must be learned from it.
  constexpr double kLongestStep = 180;
  if (std::abs(now.x - last_.x) > kLongestStep || std::abs(now.y - last_.y) > kLongestStep)
    restart();
  last_ = now;
  forecast_ = {};
  if (auto* adaptive = std::get_if<Adaptive>(&own_)) {
    adapt(*adaptive, now, phase, is_sample);
  } else if (auto* history = std::get_if<History>(&own_)) {
    if (kind_ == GAZECORE_BOEHME && phase == Phase::kFlight) {
      history->mask();
    } else {
      forecast_.ahead = history->add(now.x, now.y) * stretch_;
    }
  } else {
    if (auto* own = std::get_if<Linear>(&own_)) own->add(now.x, now.y);
    if (auto* own = std::get_if<Kalman>(&own_)) own->add(now.x, now.y);
    at_horizon(horizon_s_, forecast_.ahead);
  }
  if (has_targets() && (phase != Phase::kRest || phase_ != Phase::kRest)) aim(t, now, flight);
  phase_ = phase;
}

void Forecaster::aim(double t, Vec2d now, const Flight& flight) {
  constexpr double kLongestFlightSeconds = 0.2;  // more is a blink that the tracker did not lose
  constexpr double kDeviationsPerMedian = 1.5;
  if (phase_ == Phase::kRest && targets_.has_candidates()) {
    targets_.begin(flight.onset_s, flight.start);
    flying_since_s_ = t;
  }
  if (t - flying_since_s_ > kLongestFlightSeconds) targets_.abandon();
  if (flight.phase == Phase::kRest) return targets_.end(now);
  if (flight.phase != Phase::kFlight || !targets_.in_flight()) return;
  const targets::Estimate estimate{now + forecast_.landing,
                                   kDeviationsPerMedian * forecast_.landing_error};
  forecast_.landing = targets_.refine(t, now, &estimate).at - now;
}

void Forecaster::adapt(Adaptive& own, Vec2d now, Phase phase, bool is_sample) {
  own.add(now.x, now.y);
  if (phase == Phase::kRest && phase_ != Phase::kRest) own.landed();
  if (!is_sample) return;
  const Vec2f ahead = own.look();
  forecast_.ahead = {ahead.x, ahead.y};
  if (phase != Phase::kFlight) return;
  const Adaptive::Landing landing = own.landing();
  forecast_.landing = {landing.remaining.x, landing.remaining.y};
  forecast_.landing_error = landing.error_deg;
}

gazecore_status Forecaster::at_horizon(double horizon_s, Vec2d& ahead) const {
  if (!(horizon_s >= 0 && horizon_s <= kLongestHorizon + kTimeSlack)) return GAZECORE_BAD_HORIZON;
  if (published()) return GAZECORE_FIXED_HORIZON;
  ahead = {};
  if (is_lost(last_)) return GAZECORE_OK;
  Vec2d velocity;
  if (const auto* own = std::get_if<Adaptive>(&own_)) {
    const Vec2f arrow = own->at_horizon(horizon_s);
    ahead = {arrow.x, arrow.y};
  }
  if (const auto* own = std::get_if<Linear>(&own_)) velocity = own->velocity();
  if (const auto* own = std::get_if<Kalman>(&own_)) {
    velocity = own->velocity();
    ahead = own->correction();
  }
  ahead = ahead + velocity * horizon_s;
  return GAZECORE_OK;
}

}  // namespace gazecore::stream
