// The channels that tell fixation from pursuit: straight lines fitted to the eye's slow phases,
// with the fast events left out.
#include <cmath>

#include "ferns/model/vector_bytes.hpp"
#include "ferns/offline/channels.hpp"

namespace gazecore::ferns::offline {
namespace {

struct Line {
  Vec2f velocity, center;
  float seconds = 0;

  Vec2f length() const { return velocity * seconds; }
  Vec2f end(float side) const { return center + length() * (side / 2); }
};

// Least squares over any span in constant time, from running sums.
class Fitter {
 public:
  explicit Fitter(const Channels& c) : c_(c), sums_(c.fit_sums) {
    sums_.resize(c.size + 1, 0);
    const float *xs = c.position.x.data(), *ys = c.position.y.data();
    Sums* out = sums_.data();
    double t = 0, tx = 0, ty = 0, squares = 0;
    *out = {0, 0, 0};
    for (Index i = 0, n = c.size; i < n; ++i, t += 1) {
      const double x = xs[i], y = ys[i];
      *++out = {tx += t * x, ty += t * y, squares += x * x + y * y};
    }
  }

  Vec2f velocity(Span span) const {
    if (span.size() < 2) return {};
    const auto n = static_cast<double>(span.size()),
               middle = static_cast<double>(span.start + span.stop - 1) / 2;
    const double gain = 12 / (n * (n * n - 1) * c_.period_s);
    return {static_cast<float>((over(span, &Sums::tx) - middle * total(c_.sum_x, span)) * gain),
            static_cast<float>((over(span, &Sums::ty) - middle * total(c_.sum_y, span)) * gain)};
  }

  Line line(Span span) const {
    const auto n = static_cast<double>(span.size());
    return {velocity(span),
            {static_cast<float>(total(c_.sum_x, span) / n),
             static_cast<float>(total(c_.sum_y, span) / n)},
            static_cast<float>(n * c_.period_s)};
  }

  // The mean squared distance from the line.
  float scatter(Span span, const Line& line) const {
    const auto n = static_cast<double>(span.size());
    const double x = total(c_.sum_x, span) / n, y = total(c_.sum_y, span) / n;
    const double variance = over(span, &Sums::squares) / n - x * x - y * y;
    return static_cast<float>(std::max(variance - line.length().squared_length() / 12, 1e-8));
  }

 private:
  using Sums = Channels::Sums;

  double over(Span span, double Sums::* sum) const {
    return sums_[span.stop].*sum - sums_[span.start].*sum;
  }
  static double total(const Padded<double>& sums, Span span) {
    return sums[span.stop - 1] - sums[span.start - 1];
  }

  const Channels& c_;
  Padded<Sums>& sums_;
};

class SlowPhases {
 public:
  SlowPhases(const std::vector<Span>& slow_phases, const Channels& c, SlowChannels& slow)
      : c_(c), slow_(slow), fitter_(c), least_(c.bins_in_ms(20, 2)), drift_(1) {
    // The eye settles at the start of a slow phase. A very short one says nothing, and is passed
    // over.
    const Index settle = c.bins_in_ms(12, 0);
    for (const Span phase : slow_phases) {
      if (phase.size() >= settle + least_)
        slow_phases_.push_back({phase.start + settle, phase.stop});
    }
    for (const Span phase : slow_phases_) lines_.push_back(fitter_.line(phase));
  }

  void fill() {
    std::vector<Row> rows(static_cast<std::size_t>(slow_.size));
    drift_.reserve(rows.size() + 1);
    Row row{};
    std::size_t next = 0, described = 0;  // the nearest slow phase is the one before `next`
    for (std::size_t m = 0; m < rows.size(); ++m) {
      const Index now = slow_.bin(static_cast<Index>(m), c_.size);
      while (next < slow_phases_.size() && takes_over(next, now)) ++next;
      Drift drift = drift_.back();
      if (next > 0) {
        const Span phase = slow_phases_[next - 1];
        if (described != next) describe_phase(next - 1, phase, row);
        described = next;
        const Vec2f current = describe_slow_frame(phase, lines_[next - 1], now, row);
        if (now >= phase.start && now < phase.stop) {
          drift = {drift.x + current.x, drift.y + current.y,
                   drift.speed + std::sqrt(current.squared_length()), drift.count + 1};
          slow_.in_slow_phase[m] = 1;
        }
      }
      slow_.phase[m] = static_cast<std::int32_t>(next);
      drift_.push_back(drift);
      rows[m] = row;
    }
    // These look a quarter of a second around or more, so every third slow frame will do.
    for (Index m = 0; m < slow_.size; m += 3) {
      describe_surroundings(std::min(m + 1, slow_.size - 1), row);
      for (Index k = m; k < std::min(m + 3, slow_.size); ++k) {
        std::copy(row.begin() + kDrift, row.end(),
                  rows[static_cast<std::size_t>(k)].begin() + kDrift);
      }
    }
    for (std::size_t channel = 0; channel < kCopied; ++channel) {
      Byte* out = slow_[static_cast<int>(channel)];
      for (const Row& stored : rows) *out++ = static_cast<Byte>(stored[channel]);
    }
  }

 private:
  // Not bytes: a byte store may alias anything, which forces reloads.
  using Row = std::array<std::uint16_t, kCopied>;

  // Running sums over the slow frames that lie in a slow phase.
  struct Drift {
    double x, y, speed, count;
  };

  bool takes_over(std::size_t k, Index now) const {
    return k == 0 || 2 * now >= slow_phases_[k - 1].stop + slow_phases_[k].start - slow_.stride;
  }

  void describe_phase(std::size_t k, Span phase, Row& row) {
    const Line& line = lines_[k];
    const float scatter = fitter_.scatter(phase, line);
    row[kPhaseDuration] = log_byte(line.seconds * 1000);
    row[kPhaseSpeed] = speed_byte(line.velocity);
    row[kPhaseLength] = length_byte(line.length());
    row[kPhaseHorizontality] = horizontality(line.velocity);
    row[kPhaseScatter] = log_byte_of_square(16384 * scatter);
    row[kPhaseStraightness] = log_byte_of_square(line.length().squared_length() / scatter);

    const Index middle = (phase.start + phase.stop) / 2;
    const Vec2f early = fitter_.velocity({phase.start, middle}),
                late = fitter_.velocity({middle, phase.stop});
    row[kPhaseHalves] = speed_byte(early);
    row[kPhaseHalves + 1] = speed_byte(late);
    row[kPhaseHalves + 2] = cosine(early, late);
    row[kPhaseHalves + 3] = std::min(along(early, line.velocity), along(late, line.velocity));

    Vec2f together = line.length();
    float seconds = line.seconds, travelled = std::sqrt(together.squared_length());
    for (int side = 0; side < 2; ++side) {
      const bool exists = side == 0 ? k > 0 : k + 1 < slow_phases_.size();
      const Line other = exists ? lines_[side == 0 ? k - 1 : k + 1] : Line{};
      const float sign = side == 0 ? -1 : 1;
      const Vec2f jump = exists ? (other.end(-sign) + line.end(sign) * -1) * sign : Vec2f{};
      row[kNeighbours + 3 * side] = speed_byte(other.velocity);
      row[kNeighbours + 3 * side + 1] = length_byte(other.length());
      row[kNeighbours + 3 * side + 2] = cosine(other.velocity, line.velocity);
      row[kJumps + 2 * side] = length_byte(jump);
      row[kJumps + 2 * side + 1] = cosine(jump, line.velocity);
      together = together + other.length();
      seconds += other.seconds;
      travelled += std::sqrt(other.length().squared_length());
    }
    row[kPhasesAround] = speed_byte(together * (1 / seconds));
    row[kPhasesAround + 1] = share_byte(std::sqrt(together.squared_length()), travelled);
    describe_nine_phases(k, row);
  }

  void describe_nine_phases(std::size_t k, Row& row) {
    constexpr std::size_t kEachSide = 4;
    const std::size_t first = k - std::min(k, kEachSide),
                      stop = std::min(k + 1 + kEachSide, slow_phases_.size());
    int duration = 0, speed = 0, jump = 0;
    for (std::size_t j = first; j < stop; ++j) {
      const Line& line = lines_[j];
      duration += log_byte(line.seconds * 1000);
      speed += speed_byte(line.velocity);
      if (j > first) jump += length_byte(line.end(-1) + lines_[j - 1].end(1) * -1);
    }
    const auto count = static_cast<int>(stop - first);
    row[kPhasesFurther] = clamp_byte(duration / std::max(count, 1));
    row[kPhasesFurther + 1] = clamp_byte(speed / std::max(count, 1));
    row[kPhasesFurther + 2] = clamp_byte(jump / std::max(count - 1, 1));
  }

  // Returns the velocity over the shortest window.
  Vec2f describe_slow_frame(Span phase, const Line& line, Index now, Row& row) const {
    // A window slides inwards at the ends of the slow phase.
    const auto over = [&](Index width, Index start) {
      width = std::min(width, phase.size());
      start = std::clamp(start, phase.start, phase.stop - width);
      return fitter_.velocity({start, start + width});
    };
    const Vec2f current = over(widths_[0], now - widths_[0] / 2);
    row[kLocalSpeed] = speed_byte(current);
    for (int k = 1; k < 3; ++k)
      row[kLocalSpeed + k] = speed_byte(over(widths_[k], now - widths_[k] / 2));
    row[kLocalSpeed + 3] = speed_byte(over(widths_[3], now - widths_[3]));
    row[kLocalSpeed + 4] = speed_byte(over(widths_[3], now));
    const auto milliseconds = static_cast<float>(c_.period_s * 1000);
    row[kSincePhaseStart] = signed_log_byte(static_cast<float>(now - phase.start) * milliseconds);
    row[kUntilPhaseEnd] = signed_log_byte(static_cast<float>(phase.stop - 1 - now) * milliseconds);
    row[kLocalAlong] = along(current, line.velocity);
    return current;
  }

  void describe_surroundings(Index slow_frame, Row& row) const {
    for (std::size_t k = 0; k < 5; ++k) {
      const Span span = slow_.around(slow_frame, spans_[k]);
      const Drift &a = drift_[static_cast<std::size_t>(span.start)],
                  &b = drift_[static_cast<std::size_t>(span.stop)];
      const auto count = static_cast<float>(b.count - a.count),
                 speeds = static_cast<float>(b.speed - a.speed);
      const float per_slow_frame = 2 / (count + 0.5F);
      if (k < 4) {
        const Vec2f drift{static_cast<float>(b.x - a.x), static_cast<float>(b.y - a.y)};
        const float length = std::sqrt(drift.squared_length());
        if (k == 2) row[kDriftHorizontality] = horizontality(drift);
        if (k >= 2) {
          const Vec2f travel = fitter_.velocity(
              {slow_.bin(span.start, c_.size), slow_.bin(span.stop - 1, c_.size) + 1});
          row[kOverall + k - 2] = along(drift * per_slow_frame, travel);
          row[kOverall + k] = cosine(drift, travel);
        }
        row[kDrift + k] = log_byte(length * per_slow_frame);
        row[kDriftStraightness + k] = share_byte(length, speeds);
      }
      if (k == 2 || k == 4) {
        row[kMeanSpeed + k / 4] = log_byte(speeds * per_slow_frame);
        row[kEventShare + k / 4] = 255 - share_byte(count, static_cast<float>(span.size()));
      }
    }
  }

  const Channels& c_;
  SlowChannels& slow_;
  Fitter fitter_;
  Index least_;
  const Index widths_[4] = {c_.bins_in_ms(96, 3), c_.bins_in_ms(192, 3), c_.bins_in_ms(384, 3),
                            c_.bins_in_ms(160, 3)};
  const Index spans_[5] = {slow_.odd_width(250), slow_.odd_width(500), slow_.odd_width(1000),
                           slow_.odd_width(2000), slow_.odd_width(5000)};
  std::vector<Span> slow_phases_;
  std::vector<Drift> drift_;
  std::vector<Line> lines_;
};

}  // namespace

void compute_slow_phases(const std::vector<Span>& slow_phases, const Channels& c,
                         SlowChannels& slow) {
  slow.stride = c.bins_in_ms(32);
  slow.resize(kSlowChannels, (c.size + slow.stride - 1) / slow.stride,
              c.period_s * static_cast<double>(slow.stride));
  slow.phase.assign(static_cast<std::size_t>(slow.size), 0);
  slow.in_slow_phase.assign(slow.phase.size(), 0);
  SlowPhases(slow_phases, c, slow).fill();
  int channel = kCopied;
  for (const int copied : kCopiedChannels) {
    Byte* out = slow[channel++];
    const Byte* from = c[copied];
    const Index last = slow.size - 1, first_bin = slow.bin(0, c.size), stride = slow.stride;
    for (Index m = 0; m < last; ++m) out[m] = from[first_bin + m * stride];
    out[last] = from[slow.bin(last, c.size)];
  }
  slow.extend(0, kPhaseChannels);
}

void compute_posterior_features(const std::vector<float>& posterior, const SlowChannels& slow) {
  struct Sum {
    double posterior = 0, count = 0;
  };
  std::vector<Sum> sums(posterior.size() + 1);
  std::vector<Span> slow_phases(static_cast<std::size_t>(slow.phase.back()) + 2);  // in slow frames
  for (std::size_t m = 0; m < posterior.size(); ++m) {
    const double on = slow.in_slow_phase[m];
    sums[m + 1] = {sums[m].posterior + on * posterior[m], sums[m].count + on};
    Span& phase = slow_phases[static_cast<std::size_t>(slow.phase[m])];
    phase = {phase.size() > 0 ? phase.start : static_cast<Index>(m), static_cast<Index>(m) + 1};
  }

  const Index widths[] = {slow.odd_width(250), slow.odd_width(1000), slow.odd_width(5000)};
  for (Index m = 0; m < slow.size; ++m) {
    const Byte current = slow[kPosterior][m] =
        share_byte(posterior[static_cast<std::size_t>(m)], 1);
    const auto mean = [&](Span span) {
      const Sum &a = sums[static_cast<std::size_t>(span.start)],
                &b = sums[static_cast<std::size_t>(span.stop)];
      return b.count > a.count ? share_byte(static_cast<float>(b.posterior - a.posterior),
                                            static_cast<float>(b.count - a.count))
                               : current;
    };
    const auto k = static_cast<std::size_t>(slow.phase[static_cast<std::size_t>(m)]);
    slow[kPosterior + 1][m] = mean(slow_phases[k]);
    slow[kPosterior + 2][m] = mean(k > 0 ? slow_phases[k - 1] : Span{});
    slow[kPosterior + 3][m] = mean(slow_phases[k + 1]);
    for (int w = 0; w < 3; ++w) slow[kPosterior + 4 + w][m] = mean(slow.around(m, widths[w]));
  }
  slow.extend(kPosterior, kSlowChannels);
}

}  // namespace gazecore::ferns::offline
