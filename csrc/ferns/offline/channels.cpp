// The channels that come from the samples alone.
#include <cmath>

#include "ferns/model/quantise.hpp"
#include "ferns/offline/channels.hpp"

namespace gazecore::ferns::offline {
namespace {

class LocalChannels {
 public:
  explicit LocalChannels(Channels& channels)
      : c_(channels), n_(channels.size), period_(static_cast<float>(channels.period_s)) {}

  // Loss is bridged by a straight line.
  void bridge(const float* x, const float* y) {
    const PaddedField& to = c_.position;
    std::copy_n(x, n_, to.x.data());
    std::copy_n(y, n_, to.y.data());
    for (Index start = 0; start < n_; ++start) {
      start = std::find_if(x + start, x + n_, [](float v) { return std::isnan(v); }) - x;
      if (start == n_) break;
      Index stop = start;
      while (stop < n_ && std::isnan(x[stop])) ++stop;
      c_.losses.push_back({start, stop});
      const bool lands = stop < n_;
      for (const Padded<float>* axis : {&to.x, &to.y}) {
        const float from = start > 0 ? (*axis)[start - 1] : lands ? (*axis)[stop] : 0;
        const float step =
            lands ? ((*axis)[stop] - from) / static_cast<float>(stop - start + 1) : 0;
        for (Index i = start; i < stop; ++i) {
          (*axis)[i] = from + step * static_cast<float>(i - start + 1);
        }
      }
      start = stop;
    }
    to.x.extend();
    to.y.extend();
    double sum_x = 0, sum_y = 0;
    for (Index i = -c_.margin; i < n_ + c_.margin; ++i) {
      c_.sum_x[i] = sum_x += to.x[i];
      c_.sum_y[i] = sum_y += to.y[i];
    }
  }

  void motion() {
    PaddedField &other = c_.spare_velocity, &down = c_.down;
    for (PaddedField* field : {&other, &down}) {
      field->x.resize(n_, c_.margin);
      field->y.resize(n_, c_.margin);
    }
    std::fill_n(down.x.data(), n_, 0.0F);
    std::fill_n(down.y.data(), n_, 1.0F);
    for (int s = 0; s < kScales; ++s) {
      const Index width = c_.bins_in_ms(kScaleMs[s]);
      const PaddedField& v = s == 1 ? c_.velocity : other;
      const double gain = 1 / (static_cast<double>(width * width) * c_.period_s);
      k_.haar_step(c_.sum_x.data() + (width - 1), n_, width, gain, v.x.data());
      k_.haar_step(c_.sum_y.data() + (width - 1), n_, width, gain, v.y.data());
      v.x.extend();
      v.y.extend();
      k_.log_lengths(v + 0, {}, n_, 1, c_[kSpeed + s]);
      const Index late = width / 2, early = late - width;
      if (s < 4) k_.log_lengths(v + late, v + early, n_, 1, c_[kAcceleration + s]);
      if (s < 6) k_.cosines(v + late, v + early, n_, c_[kTurn + s]);
      if (s == 3 || s == 5) k_.cosines(v + 0, down + 0, n_, c_[kDownward + (s - 3) / 2]);
      if (s < 2) along_travel(v, s);
    }
    for (int k = 0; k < 3; ++k) {
      const Index width = c_.bins_in_ms(12 << k), late = width / 2;
      k_.log_lengths(c_.position + late, c_.position + (late - width), n_, 16, c_[kTravel + k]);
    }
  }

  void noise_and_peaks() {
    Padded<std::int32_t>& sums = c_.byte_sums;
    sums.resize(n_, c_.margin);
    const Index width = c_.bins_in_ms(500);
    for (int s = 0; s < 4; ++s) {
      const Byte* speed = c_[kSpeed + s];
      Byte* noise = c_[kNoise + s];
      std::int32_t* running = sums.data();
      std::int32_t sum = running[0] = 0;
      for (Index i = 0, n = n_; i < n; ++i) running[i + 1] = sum += speed[i];
      // The window stays within the piece: it slides inwards.
      const Index full = std::min(width, n_), lead = full / 2;
      k_.byte_means(sums.data(), n_ - full + 1, full, noise + lead);
      std::fill_n(noise, lead, noise[lead]);
      std::fill(noise + lead + n_ - full, noise + n_, noise[lead + n_ - full]);
      k_.byte_differences(speed, noise, n_, c_[kSpeedOverNoise + s]);
    }

    // Each pass joins two windows that end at a bin, and so at most doubles their width.
    Padded<Byte> peak, next;
    peak.resize(n_, c_.margin);
    next.resize(n_, c_.margin);
    const Byte* speed = c_[kSpeed + 1];
    std::copy_n(speed, n_, peak.data());
    peak.extend();
    Index covered = 1;
    for (int k = 0, milliseconds = 16; k < 3; ++k, milliseconds *= 3) {
      while (covered < c_.bins_in_ms(milliseconds)) {
        const Index shift = std::min(covered, c_.bins_in_ms(milliseconds) - covered);
        k_.byte_maxima(peak.data(), peak.data() - shift, n_, next.data());
        std::swap(peak, next);
        peak.extend();
        covered += shift;
      }
      std::copy_n(peak.data() + covered / 2, n_, c_[kPeak + k]);
      if (k == 1) k_.byte_differences(speed, peak.data(), n_, c_[kSpeedOverPeak]);
    }
    k_.byte_differences(speed, c_[kPeak + 1], n_, c_[kSpeedOverPeak + 1]);
    k_.byte_differences(c_[kPeak + 1], c_[kNoise + 1], n_, c_[kPeakOverNoise]);
  }

  void times(Span block) {
    const Index reach = c_.bins_in_ms(500);
    for (const int channel : {kSinceLoss, kUntilLoss, kSinceStart, kUntilEnd}) {
      std::fill_n(c_[channel], n_, duration(reach));
    }
    std::fill_n(c_[kLossLength], n_, 0);
    std::fill_n(c_[kPeriod], n_, duration(1));
    for (Index i = 0; i < std::min(block.start + reach, n_); ++i) {
      c_[kSinceStart][i] = duration(i - block.start);
    }
    for (Index i = std::max<Index>(block.stop - reach, 0); i < n_; ++i) {
      c_[kUntilEnd][i] = duration(block.stop - 1 - i);
    }
    for (std::size_t k = 0; k < c_.losses.size(); ++k) {
      const Span loss = c_.losses[k];
      const Index before = k > 0 ? c_.losses[k - 1].stop : -reach;
      const Index after = k + 1 < c_.losses.size() ? c_.losses[k + 1].start : n_;
      for (Index i = loss.start; i < std::min(after, loss.stop + reach); ++i) {
        c_[kSinceLoss][i] = i < loss.stop ? 0 : duration(i + 1 - loss.stop);
        c_[kLossLength][i] = duration(loss.size());
      }
      for (Index i = std::max({before, loss.start - reach, Index{0}}); i < loss.stop; ++i) {
        c_[kUntilLoss][i] = i < loss.start ? duration(loss.start - i) : 0;
        if (2 * i >= before + loss.start) c_[kLossLength][i] = duration(loss.size());
      }
    }
  }

 private:
  Byte duration(Index bins) const { return log_byte(static_cast<float>(bins) * period_ * 1000); }

  void along_travel(const PaddedField& v, int scale) {
    const PaddedField& p = c_.position;
    for (int k = 0; k < 2; ++k) {
      const Index back = c_.bins_in_ms(k == 0 ? 16 : 40);
      k_.projections(v + 0, p + -1, p + (-1 - back), n_, c_[kAlongPast + 2 * scale + k]);
    }
    k_.projections(v + 0, p + c_.bins_in_ms(16), p + 0, n_, c_[kAlongNext + scale]);
  }

  const simd::Kernels& k_ = simd::kernels();
  Channels& c_;
  Index n_;
  float period_;
};

}  // namespace

void ChannelSet::resize(int channels, Index bins, double period) {
  size = bins;
  period_s = period;
  margin = bins_in_ms(kMaxLagMs) + kMaxLagSteps + 64;  // and a register's overhang
  bytes.resize(static_cast<std::size_t>(channels));
  for (Padded<Byte>& channel : bytes) channel.resize(size, margin);
}

void ChannelSet::extend(int first, int stop) const {
  for (int channel = first; channel < stop; ++channel)
    bytes[static_cast<std::size_t>(channel)].extend();
}

const Byte* ChannelSet::find(Feature feature) const {
  const Index away = bins_in_ms(std::abs(feature.milliseconds), 0);
  return (*this)[feature.channel] + feature.steps + (feature.milliseconds < 0 ? -away : away);
}

void compute_local(const Grid& grid, const Piece& piece, Channels& c) {
  c.resize(kChannels, piece.whole.size(), grid.period_s);
  c.losses.clear();
  for (auto* axis : {&c.position.x, &c.position.y, &c.velocity.x, &c.velocity.y}) {
    axis->resize(c.size, c.margin);
  }
  c.sum_x.resize(c.size, c.margin);
  c.sum_y.resize(c.size, c.margin);

  const auto block = std::upper_bound(grid.edges.begin(), grid.edges.end(), piece.whole.start);
  LocalChannels local(c);
  local.bridge(grid.x.data() + piece.whole.start, grid.y.data() + piece.whole.start);
  local.motion();
  local.noise_and_peaks();
  local.times({block[-1] - piece.whole.start, block[0] - piece.whole.start});
  c.extend(0, kLocalChannels);
}

}  // namespace gazecore::ferns::offline
