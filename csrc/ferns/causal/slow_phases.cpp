#include "ferns/causal/slow_phases.hpp"

#include "ferns/model/vector_bytes.hpp"

namespace gazecore::ferns::causal {

namespace {

constexpr float kFitMemory[] = {0.03F, 0.08F, 0.2F, 1.5F};  // the last stands for the whole path
constexpr float kDriftMemory[] = {0.12F, 0.25F, 0.5F, 1, 3};
constexpr float kTravelMemory[] = {0.4F, 1};
constexpr float kVerdictMemory[] = {0.12F, 0.5F, 3};
constexpr float kLongestPath = 3, kShortestPath = 0.04F;

Byte duration_byte(float seconds) { return level(seconds * 1000); }

}  // namespace

void Fit::add(const Fit& other) {
  if (other.weight == 0) return;
  const float part = other.weight / (weight + other.weight), pairs = weight * part;
  const float dt = other.t - t;
  const Vec2f dp = other.center - center;
  tt += other.tt + pairs * dt * dt;
  squares += other.squares + pairs * dp.squared_length();
  tp = tp + other.tp + dp * (pairs * dt);
  weight += other.weight;
  t += part * dt;
  center = center + dp * part;
}

void Fit::fade(float kept) {
  for (float* sum : {&weight, &tt, &squares, &tp.x, &tp.y}) ema_update(*sum, 0, 1 - kept);
}

Paths::Paths(float period_s, int stride, int settle)
    : period_s_(period_s), moment_s_(period_s * static_cast<float>(stride)), settle_(settle) {}

void Paths::add_cell(Fixed position, bool calm) {
  now_ = position;
  since_origin_ = saturating_increment(since_origin_);
  calm_cells_ = calm ? saturating_increment(calm_cells_) : 0;
  if (calm_cells_ <= settle_) return;
  if (calm_cells_ == settle_ + 1) start_path(position);
  recent_.add(
      {1, static_cast<float>(since_origin_) * period_s_, to_float(position - origin_), 0, 0, {}});
  own_.seconds = std::min(own_.seconds + period_s_, kLongestPath);
  path_end_ = position;
}

void Paths::start_path(Fixed position) {
  close_fits();
  Vec2f jump = to_float(position - path_end_);
  if (own_.seconds >= kShortestPath) {
    const float part = past_[0].seconds > 0 ? 0.25F : 1;
    ema_update(usual_duration_, duration_byte(own_.seconds), part);
    ema_update(usual_speed_, speed_byte(own_.velocity), part);
    ema_update(usual_jump_, length_byte(jump), part);
    past_ = {own_, past_[0]};
  } else if (own_.jump.squared_length() < 1e6F) {
    jump = jump + own_.jump;  // a very short path says nothing, and is passed over
  }
  own_ = {{}, jump, 0, 0};
  beliefs_ = 0;
  fits_ = {};
  origin_ = position;
  since_origin_ = 0;
}

void Paths::close_fits() {
  if (recent_.weight == 0) return;
  const float elapsed = static_cast<float>(since_origin_) * period_s_;
  const Vec2f moved = to_float(now_ - origin_);
  for (std::size_t k = 0; k < fits_.size(); ++k) {
    Fit& fit = fits_[k];
    fit.fade(1 - share(kFitMemory[k]));
    fit.add(recent_);
    fit.t -= elapsed;
    fit.center = fit.center - moved;
    ema_update(fit.center, {}, 0);
  }
  own_.velocity = fits_.back().velocity();
  recent_ = {};
  origin_ = now_;
  since_origin_ = 0;
}

void Paths::describe_moment(Byte* out) {
  close_fits();
  moments_ = std::min(moments_ + 1, 1e4F);
  describe_surroundings(describe_path(out));
}

// 29 bytes.
Byte* Paths::describe_path(Byte* out) const {
  const Fit& whole = fits_.back();
  const Vec2f velocity = own_.velocity, length = velocity * own_.seconds;
  const float scatter =
      std::max((whole.squares - velocity.dot(whole.tp)) / (whole.weight + 1e-6F), 1e-8F);
  *out++ = duration_byte(own_.seconds);
  *out++ = speed_byte(velocity);
  *out++ = length_byte(length);
  *out++ = level_of_square(16384 * scatter);
  *out++ = level_of_square(length.squared_length() / scatter);
  *out++ = levelness(velocity);
  for (std::size_t k = 0; k < 3; ++k) {
    *out++ = speed_byte(fits_[k].velocity());
    *out++ = along(fits_[k].velocity(), velocity);
  }
  *out++ = cosine(fits_[0].velocity(), velocity);

  const Past& last = past_[0];
  const Vec2f last_length = last.velocity * last.seconds, together = length + last_length;
  for (const Past& other : past_) {
    *out++ = speed_byte(other.velocity);
    *out++ = cosine(other.velocity, velocity);
  }
  *out++ = length_byte(last_length);
  *out++ = duration_byte(last.seconds);
  *out++ = length_byte(own_.jump);
  *out++ = cosine(own_.jump, velocity);
  *out++ = cosine(own_.jump, last.velocity);
  *out++ = cosine(own_.jump, last.jump);
  *out++ = speed_byte(together * (1 / (own_.seconds + last.seconds + 1e-3F)));
  *out++ = share_byte(together.length(), length.length() + last_length.length());
  for (const float usual : {usual_duration_, usual_speed_, usual_jump_})
    *out++ = static_cast<Byte>(usual);
  *out++ = duration_byte(std::min(static_cast<float>(calm_cells_) * period_s_, kLongestPath));
  return out;
}

// 18 bytes.
Byte* Paths::describe_surroundings(Byte* out) {
  // A velocity from a path's first cells is mostly noise.
  const float trust = calm_cells_ > settle_ ? std::min(own_.seconds * 12, 1.0F) : 0;
  const Vec2f own = fits_[0].velocity() * (trust * trust);
  const Vec2f moved = to_float(now_ - last_moment_) * (1 / moment_s_);
  last_moment_ = now_;
  for (std::size_t k = 0; k < drifts_.size(); ++k) {
    Drift& d = drifts_[k];
    const float part = std::max(share(kDriftMemory[k]), 1 / moments_);
    ema_update(d.velocity, own, part);
    ema_update(d.speed, own.length(), part);
    ema_update(d.on_path, trust * trust, part);
    const Vec2f drift = d.velocity * (1 / (d.on_path + 0.05F));
    if (k < 4) {
      *out++ = speed_byte(drift);
      *out++ = share_byte(d.velocity.length(), d.speed);
    }
    if (k == 2 || k == 3) {
      Vec2f& travel = travel_[k - 2];
      ema_update(travel, moved, share(kTravelMemory[k - 2]));
      *out++ = along(drift, travel);
      *out++ = cosine(drift, travel);
    }
    if (k == 2 || k == 4) {
      *out++ = level(2 * d.speed / (d.on_path + 0.05F));
      *out++ = share_byte(d.on_path, 1);
    }
  }
  *out++ = levelness(drifts_[2].velocity);
  *out++ = along(own_.velocity, drifts_[3].velocity);
  return out;
}

void Paths::describe_verdict(float belief, Byte* out) {
  const bool on_path = calm_cells_ > settle_;
  if (on_path) {
    beliefs_ = std::min(beliefs_ + 1, 32.0F);
    ema_update(own_.belief, belief, 1 / beliefs_);
  }
  for (const float own : {belief, own_.belief, past_[0].belief}) *out++ = share_byte(own, 1);
  for (std::size_t k = 0; k < verdicts_.size(); ++k) {
    if (on_path) ema_update(verdicts_[k], belief, std::max(share(kVerdictMemory[k]), 1 / moments_));
    *out++ = share_byte(verdicts_[k], 1);
  }
}

}  // namespace gazecore::ferns::causal
