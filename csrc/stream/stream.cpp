#include "stream/stream.hpp"

#include <new>

namespace gazecore::stream {

static_assert(std::is_trivially_copyable_v<Stream> && sizeof(Stream) < 60'000);
static_assert(int{GAZECORE_SACCADE} == kSaccade && int{GAZECORE_NOISE} == kNoise);

gazecore_stream_config default_config(double rate_hz) {
  const targets::Settings usual;
  gazecore_stream_config config{};
  config.size = sizeof config;
  config.candidates = usual.per_frame;
  config.candidate_frames = usual.frames;
  config.rate_hz = rate_hz;
  config.horizon_s = 0.02;
  config.adaptation = 1;
  config.high_deg_s = SpeedThresholds().high_deg_s;
  config.low_deg_s = SpeedThresholds().low_deg_s;
  return config;
}

gazecore_status check(const gazecore_stream_config& c, const ferns::ModelView* model) {
  const auto within = [](double value, double low, double high) {
    return value >= low && value <= high + kTimeSlack;
  };
  if (!within(c.rate_hz, kMinRateHz, kMaxRateHz)) return GAZECORE_BAD_RATE;
  if (!within(c.horizon_s, 0, kMaxHorizon)) return GAZECORE_BAD_HORIZON;
  if (!within(c.delay_s, 0, ferns::kMaxDelayMs * 1e-3)) return GAZECORE_BAD_DELAY;
  if (!within(c.adaptation, 0, 100)) return GAZECORE_BAD_LEARNING_RATE;
  if (!(c.low_deg_s > 0 && c.low_deg_s <= c.high_deg_s && c.high_deg_s < kInf))
    return GAZECORE_BAD_THRESHOLDS;
  if (c.method != GAZECORE_FERNS && c.method != GAZECORE_HYSTERESIS) return GAZECORE_BAD_METHOD;
  if (c.predictor < GAZECORE_ADAPTIVE || c.predictor > GAZECORE_KALMAN)
    return GAZECORE_BAD_PREDICTOR;
  if (c.history != 0 && (c.history < 2 || c.history > predict::History::kMaxLength))
    return GAZECORE_BAD_HISTORY;
  if ((c.predictor == GAZECORE_BOEHME || c.predictor == GAZECORE_UNMASKED) &&
      Forecaster::steps_of(c) > predict::History::kMaxStepsAhead)
    return GAZECORE_BAD_HORIZON;
  if (!Forecaster::target_settings(c, 1).valid()) return GAZECORE_BAD_CANDIDATES;
  if (c.method != GAZECORE_FERNS) return GAZECORE_OK;
  return model == nullptr ? GAZECORE_NO_MODEL
         : model->online  ? GAZECORE_OK
                          : GAZECORE_OFFLINE_MODEL;
}

Stream::Stream(const gazecore_stream_config& config, const ferns::ModelView* model)
    : period_s_(1 / config.rate_hz),
      scale_(config.method == GAZECORE_FERNS ? model->scale : 1),
      delay_(static_cast<int>((config.delay_s + kTimeSlack) * config.rate_hz)),
      ferns_(config.method == GAZECORE_FERNS),
      clock_(period_s_),
      hysteresis_(period_s_, config.high_deg_s, config.low_deg_s),
      forecaster_(config, scale_),
      events_(period_s_, scale_) {
  if (ferns_) model_ = *model;
}

void Stream::reset() {
  clock_ = Clock(period_s_);
  events_ = Events(period_s_, scale_);
  forecaster_.reset();
  samples_ = held_count_ = pending_ = 0;
  x_ = y_ = kNaN;
  has_event_ = false;
}

void Stream::start_block() {
  finalize(0, pending_);
  // In place, because a microcontroller's stack has no room for a second one.
  if (ferns_) new (&labeller_) ferns::causal::Labeller(model_, period_s_, delay_);
  hysteresis_.restart();
  forecaster_.restart();
  onset_s_ = kNaN;
}

void Stream::tick(double t, Vec2d now, bool is_sample) {
  const bool was_saccade = hysteresis_.in_saccade();
  hysteresis_.add(t, now);
  Flight flight{hysteresis_.in_saccade() ? Phase::kFlight : Phase::kRest, hysteresis_.onset_s(),
                hysteresis_.start()};
  if (ferns_) {
    if (labeller_.add_tick(model_, now.x, now.y)) ++bin_;
    finalize(labeller_.wait(), 0);
    if (!forecaster_.published()) {
      const std::uint8_t label = labeller_.live_label(model_);
      flight.phase = label == kSaccade ? Phase::kFlight
                     : label == kPso   ? Phase::kOscillation
                                       : Phase::kRest;
      flight.onset_s = std::isnan(onset_s_) ? t : onset_s_;
      flight.start = hysteresis_.previous();
    }
  } else {
    ++bin_;
    // The onset moves back in time, but only over labels that are not out yet.
    const auto since_onset = static_cast<std::uint32_t>(hysteresis_.samples_since_onset());
    for (int k = 0; hysteresis_.in_saccade() && !was_saccade && k < pending_; ++k) {
      if (bin_ - held_[k].bin < since_onset) held_[k].label = kSaccade;
    }
  }
  onset_s_ = flight.phase == Phase::kFlight && !is_lost(now) ? flight.onset_s : kNaN;
  forecaster_.add(t, now, flight, is_sample);
}

void Stream::add_candidates(double t, const gazecore_candidate* candidates, std::size_t count) {
  forecaster_.add_candidates(t, candidates,
                             static_cast<int>(std::min<std::size_t>(count, 1 << 30)));
}

void Stream::finalize(int age, int least) {
  for (; pending_ > 0; --least) {
    if (least <= 0 && bin_ - held_[pending_ - 1].bin < static_cast<std::uint32_t>(age)) return;
    finalize_oldest();
  }
}

void Stream::finalize_oldest() {
  Labelled& sample = held_[--pending_];
  if (ferns_) {
    const ferns::causal::LabelEstimate estimate =
        labeller_.finalize(model_, static_cast<int>(bin_ - sample.bin));
    sample.label = estimate.label;
    sample.confidence = estimate.confidence;
  }
  if (sample.begins_block) lost_since_s_ = -kInf;
  if (!std::isnan(sample.x)) {
    lost_since_s_ = kNaN;
    return;
  }
  if (std::isnan(lost_since_s_)) lost_since_s_ = sample.t;
  if (sample.label == kBlink && sample.t - lost_since_s_ < ferns::kMaxBlinkSeconds) return;
  sample.label = kLost;
  if (ferns_) sample.confidence = 1;
}

gazecore_step Stream::push(double t, double x, double y) {
  const Vec2d now = scaled_position(x, y, scale_);
  x_ = is_lost(now) ? kNaN : x;
  y_ = is_lost(now) ? kNaN : y;
  bool begins_block = false;
  clock_.push(
      t, now,
      [&] {
        start_block();
        begins_block = true;
      },
      [&](double time, Vec2d at, bool is_sample) { tick(time, at, is_sample); });
  ++samples_;
  held_.advance() = {t,
                     x_,
                     y_,
                     static_cast<float>(std::min(hysteresis_.speed() / scale_, 1e30)),
                     std::numeric_limits<float>::quiet_NaN(),
                     bin_,
                     hysteresis_.in_saccade() ? kSaccade : kFixation,
                     begins_block};
  ++held_count_;
  ++pending_;

  gazecore_step step = next_step(held_count_ > delay_);
  const Forecast& forecast = forecaster_.forecast();
  step.x = x_ + forecast.ahead.x / scale_;
  step.y = y_ + forecast.ahead.y / scale_;
  step.landing_x = x_ + forecast.landing.x / scale_;
  step.landing_y = y_ + forecast.landing.y / scale_;
  if (!is_lost(now)) {
    step.landing_error_deg = forecast.landing_error / scale_;
    step.saccade_onset_s = onset_s_;
  }
  return step;
}

gazecore_step Stream::flush() {
  clock_.stop();
  if (held_count_ > 0) return next_step(true);
  gazecore_step step = next_step(false);
  has_event_ = events_.end_block();
  step.has_event = has_event_ ? 1 : 0;
  return step;
}

gazecore_step Stream::next_step(bool releases) {
  gazecore_step step{sizeof step, kLost, 0, kNaN, kNaN, kNaN, kNaN, kNaN, kNaN, kNaN, kNaN};
  has_event_ = false;
  if (!releases) return step;
  if (pending_ == held_count_) finalize_oldest();
  const Labelled& sample = held_[--held_count_];
  has_event_ = events_.add(sample);
  step.label = sample.label;
  step.has_event = has_event_ ? 1 : 0;
  step.confidence = sample.confidence;
  step.label_t = sample.t;
  return step;
}

gazecore_status Stream::predict(double horizon_s, double& x, double& y) const {
  Vec2d ahead;
  const gazecore_status status = forecaster_.at_horizon(horizon_s, ahead);
  if (status != GAZECORE_OK) return status;
  x = x_ + ahead.x / scale_;
  y = y_ + ahead.y / scale_;
  return GAZECORE_OK;
}

gazecore_stream_counts Stream::counts() const {
  return {sizeof(gazecore_stream_counts),
          samples_,
          clock_.blocks,
          clock_.missing,
          clock_.repeated,
          clock_.stale};
}

}  // namespace gazecore::stream
