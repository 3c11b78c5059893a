#include "ferns/causal/channels.hpp"

#include "base/sample_clock.hpp"
#include "ferns/model/vector_bytes.hpp"

namespace gazecore::ferns::causal {

namespace {

Byte difference(Byte a, Byte b) { return clamp_byte(a - b + 128); }
Byte projection(Vec2f a, Vec2f b) { return projection_byte(a.x, a.y, b.x, b.y); }

}  // namespace

Channels::Channels(double period_s)
    : period_s_(period_s),
      period_ms_(static_cast<float>(period_s * 1000)),
      noise_share_(ema_weight(period_ms_, 300)),
      travel_{bins_in_ms(12), bins_in_ms(24), bins_in_ms(48)},
      past_{bins_in_ms(16), bins_in_ms(40)},
      peak_decay_{period_ms_ * 16 / 8, period_ms_ * 16 / 24, period_ms_ * 16 / 72},
      soon_(bins_in_ms(8, 2)) {
  for (std::size_t s = 0; s < kScales; ++s) {
    const int width = widths_[s] = bins_in_ms(kScaleMs[s]);
    gains_[s] = static_cast<float>(1 / (period_s * width * width * kUnitsPerDegree));
  }
  const auto age = [&](Lag lag) { return static_cast<Byte>(lag.bins + bins_in_ms(lag.ms, 0)); };
  std::transform(std::begin(kLocalLags), std::end(kLocalLags), local_ages_.begin(), age);
  std::transform(std::begin(kEventLags), std::end(kEventLags), event_lag_ages_.begin(), age);
}

int Channels::bins_in_ms(int milliseconds, int least) const {
  return static_cast<int>(bins_in(milliseconds * 1e-3, period_s_, least));
}

Byte Channels::duration(int bins) const {
  return log_byte(std::min(static_cast<float>(bins) * period_ms_, 500.0F));
}

Byte Channels::signed_time(int bins) const {
  return signed_log_byte(std::clamp(static_cast<float>(bins) * period_ms_, -160.0F, 160.0F));
}

Vec2f Channels::velocity(int scale, int age) const {
  const int width = widths_[static_cast<std::size_t>(scale)];
  const Fixed middle = sums_[age + width];
  return to_float((sums_[age] - middle) - (middle - sums_[age + 2 * width]),
                  gains_[static_cast<std::size_t>(scale)]);
}

void Channels::add_bin(Fixed position, bool lost, Features& features) {
  const Fixed sum = sums_[0] + position;
  sums_.advance() = sum;
  loss_length_ = lost ? (since_loss_ == 0 ? saturating_increment(loss_length_) : 1) : loss_length_;
  since_loss_ = lost ? 0 : saturating_increment(since_loss_);

  // Filled in a local copy: a byte store into this object could alias any member, and force
  // reloads.
  Row row{};
  motion(row);
  noise_and_peaks(row);
  row[kSinceLoss] = duration(since_loss_);
  row[kLossLength] = row[kSinceLoss] < duration(kSaturated) ? duration(loss_length_) : Byte{0};
  row[kPeriod] = duration(1);
  row[kSinceStart] = duration(bins_);
  bins_ = saturating_increment(bins_);
  rows_.advance() = row;

  std::array<Byte, std::size(kLocalLags)> lagged{};
  for (std::size_t k = 0; k < lagged.size(); ++k)
    lagged[k] = rows_[local_ages_[k]][kLocalLags[k].channel];
  std::copy_n(row.begin(), kLocalChannels, features.begin() + kLocalAt);
  std::copy(lagged.begin(), lagged.end(), features.begin() + kLocalLagsAt);
}

void Channels::motion(Row& row) {
  Byte* out = row.data();
  const Fixed before = position(1);
  const Vec2f past[] = {to_float(before - position(1 + past_[0])),
                        to_float(before - position(1 + past_[1]))};
  for (int s = 0; s < kScales; ++s) {
    const Vec2f now = velocity(s, 0);
    out[kSpeed + s] = log_byte_of_square(now.squared_length());
    if (s == kScales - 1) break;
    const Vec2f earlier = velocity(s, widths_[static_cast<std::size_t>(s)]);
    out[kTurn + s] = cosine(now, earlier);
    if (s < 4) out[kAcceleration + s] = log_byte_of_square((now - earlier).squared_length());
    if (s == 2 || s == 4) out[kDownward + s / 4] = cosine(now, {0, 1});
    if (s == 1) velocity_ = now;
    for (int k = 0; s < 2 && k < 2; ++k) out[kAlongPast + 2 * s + k] = projection(now, past[k]);
  }
  for (std::size_t k = 0; k < 3; ++k)
    out[kTravel + k] =
        log_byte_of_square(256 * to_float(position(0) - position(travel_[k])).squared_length());
}

void Channels::noise_and_peaks(Row& row) {
  // A held position says nothing of the noise, and neither does a block's first bin.
  const bool counts = since_loss_ > 1 && bins_ > 0;
  if (counts) tracked_ = saturating_increment(tracked_);
  const float share = counts ? std::max(noise_share_, 1 / static_cast<float>(tracked_)) : 0;
  for (std::size_t s = 0; s < 4; ++s) {
    ema_update(noise_[s], row[kSpeed + s], share);
    row[kNoise + s] = static_cast<Byte>(noise_[s]);
    row[kSpeedOverNoise + s] = difference(row[kSpeed + s], row[kNoise + s]);
  }
  for (std::size_t k = 0; k < 3; ++k) {
    peaks_[k] = std::max<float>(peaks_[k] - peak_decay_[k], row[kSpeed + 1]);
    row[kPeak + k] = static_cast<Byte>(peaks_[k]);
  }
  row[kSpeedOverPeak] = difference(row[kSpeed + 1], row[kPeak + 2]);
  row[kPeakOverNoise] = difference(row[kPeak + 1], row[kNoise + 1]);
}

void Channels::add_fast_events(const Byte* margins, bool is_slow, Features& features) {
  Row row = rows_[0];
  const Byte speed = row[kSpeed + 1];
  FastEvent& b = fast_event_;
  if (was_slow_ && !is_slow) b = {position(1), {}, 0, -1, -1, -1, 0};
  since_edge_ = is_slow == was_slow_ ? saturating_increment(since_edge_) : 1;
  was_slow_ = is_slow;
  for (int* since : {&b.since_start, &b.since_peak, &b.since_turn})
    *since = saturating_increment(*since);
  if (!is_slow) {
    b.bins = saturating_increment(b.bins);
    if (speed > b.peak) b.since_peak = 0;
    b.peak = std::max(b.peak, speed);
    const Vec2f reach = to_float(position(0) - b.origin);
    if (reach.squared_length() > b.reach.squared_length()) {
      b.reach = reach;
      b.since_turn = 0;
    }
  }
  std::copy_n(margins, kMaxClasses, row.begin() + kMargin);
  row[kSinceEdge] = signed_time(is_slow ? since_edge_ : -since_edge_);
  row[kEventAmplitude] = log_byte_of_square(256 * b.reach.squared_length());
  row[kEventDuration] = signed_time(b.bins);
  row[kEventPeak] = b.peak;
  row[kSinceEventStart] = signed_time(b.since_start);
  row[kSinceEventPeak] = signed_time(b.since_peak);
  row[kSinceEventTurn] = signed_time(b.since_turn);
  row[kAlongEvent] = projection(velocity_, b.reach);
  row[kSpeedOverEvent] = difference(speed, b.peak);
  rows_[0] = row;

  std::copy(row.begin() + kLocalChannels, row.begin() + kChannels, features.begin() + kEventsAt);
  for (std::size_t k = 0; k < event_lag_ages_.size(); ++k)
    features[kEventLagsAt + k] = rows_[event_lag_ages_[k]][kEventLags[k].channel];
}

void Channels::describe(int age, Features& features) const {
  Byte* out = features.data() + kDelayedAt;
  for (const int row_age : {age, age + 1, age - 1, std::max(age - soon_, 0)}) {
    const Row& row = rows_[row_age];
    for (const Byte channel : kDelayedChannels) *out++ = row[channel];
  }
}

}  // namespace gazecore::ferns::causal
