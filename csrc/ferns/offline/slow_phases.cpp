// The channels that tell fixation from pursuit: straight lines fitted to the eye's slow paths, with
// the interruptions left out.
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

class Paths {
 public:
  Paths(const std::vector<Span>& paths, const Channels& c, SlowChannels& slow)
      : c_(c), slow_(slow), fitter_(c), least_(c.cells_in_ms(20, 2)), drift_(1) {
    // The eye settles at the start of a path. A very short one says nothing, and is passed over.
    const Index settle = c.cells_in_ms(12, 0);
    for (const Span path : paths) {
      if (path.size() >= settle + least_) paths_.push_back({path.start + settle, path.stop});
    }
    for (const Span path : paths_) lines_.push_back(fitter_.line(path));
  }

  void fill() {
    std::vector<Row> rows(static_cast<std::size_t>(slow_.size));
    drift_.reserve(rows.size() + 1);
    Row row{};
    std::size_t next = 0, described = 0;  // the nearest path is the one before `next`
    for (std::size_t m = 0; m < rows.size(); ++m) {
      const Index now = slow_.cell(static_cast<Index>(m), c_.size);
      while (next < paths_.size() && takes_over(next, now)) ++next;
      Drift drift = drift_.back();
      if (next > 0) {
        const Span path = paths_[next - 1];
        if (described != next) describe_path(next - 1, path, row);
        described = next;
        const Vec2f own = describe_moment(path, lines_[next - 1], now, row);
        if (now >= path.start && now < path.stop) {
          drift = {drift.x + own.x, drift.y + own.y, drift.speed + std::sqrt(own.squared_length()),
                   drift.count + 1};
          slow_.on_path[m] = 1;
        }
      }
      slow_.path[m] = static_cast<std::int32_t>(next);
      drift_.push_back(drift);
      rows[m] = row;
    }
    // These look a quarter of a second around or more, so every third moment will do.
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
  // Not of bytes, because after storing one the compiler must read everything else again.
  using Row = std::array<std::uint16_t, kCopied>;

  // Running sums over the moments that lie on a path.
  struct Drift {
    double x, y, speed, count;
  };

  bool takes_over(std::size_t k, Index now) const {
    return k == 0 || 2 * now >= paths_[k - 1].stop + paths_[k].start - slow_.stride;
  }

  void describe_path(std::size_t k, Span path, Row& row) {
    const Line& line = lines_[k];
    const float scatter = fitter_.scatter(path, line);
    row[kPathDuration] = level(line.seconds * 1000);
    row[kPathSpeed] = speed_byte(line.velocity);
    row[kPathLength] = length_byte(line.length());
    row[kPathLevelness] = levelness(line.velocity);
    row[kPathScatter] = level_of_square(16384 * scatter);
    row[kPathStraightness] = level_of_square(line.length().squared_length() / scatter);

    const Index middle = (path.start + path.stop) / 2;
    const Vec2f early = fitter_.velocity({path.start, middle}),
                late = fitter_.velocity({middle, path.stop});
    row[kPathHalves] = speed_byte(early);
    row[kPathHalves + 1] = speed_byte(late);
    row[kPathHalves + 2] = cosine(early, late);
    row[kPathHalves + 3] = std::min(along(early, line.velocity), along(late, line.velocity));

    Vec2f together = line.length();
    float seconds = line.seconds, travelled = std::sqrt(together.squared_length());
    for (int side = 0; side < 2; ++side) {
      const bool exists = side == 0 ? k > 0 : k + 1 < paths_.size();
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
    row[kPathsAround] = speed_byte(together * (1 / seconds));
    row[kPathsAround + 1] = share_byte(std::sqrt(together.squared_length()), travelled);
    describe_further(k, row);
  }

  void describe_further(std::size_t k, Row& row) {
    constexpr std::size_t kEachSide = 4;
    const std::size_t first = k - std::min(k, kEachSide),
                      stop = std::min(k + 1 + kEachSide, paths_.size());
    int duration = 0, speed = 0, jump = 0;
    for (std::size_t j = first; j < stop; ++j) {
      const Line& line = lines_[j];
      duration += level(line.seconds * 1000);
      speed += speed_byte(line.velocity);
      if (j > first) jump += length_byte(line.end(-1) + lines_[j - 1].end(1) * -1);
    }
    const auto count = static_cast<int>(stop - first);
    row[kPathsFurther] = clamp_byte(duration / std::max(count, 1));
    row[kPathsFurther + 1] = clamp_byte(speed / std::max(count, 1));
    row[kPathsFurther + 2] = clamp_byte(jump / std::max(count - 1, 1));
  }

  // Returns the velocity over the shortest window.
  Vec2f describe_moment(Span path, const Line& line, Index now, Row& row) const {
    // A window slides inwards at the ends of the path.
    const auto over = [&](Index width, Index start) {
      width = std::min(width, path.size());
      start = std::clamp(start, path.start, path.stop - width);
      return fitter_.velocity({start, start + width});
    };
    const Vec2f own = over(widths_[0], now - widths_[0] / 2);
    row[kOwnSpeed] = speed_byte(own);
    for (int k = 1; k < 3; ++k)
      row[kOwnSpeed + k] = speed_byte(over(widths_[k], now - widths_[k] / 2));
    row[kOwnSpeed + 3] = speed_byte(over(widths_[3], now - widths_[3]));
    row[kOwnSpeed + 4] = speed_byte(over(widths_[3], now));
    const auto milliseconds = static_cast<float>(c_.period_s * 1000);
    row[kSincePathStart] = signed_level(static_cast<float>(now - path.start) * milliseconds);
    row[kUntilPathEnd] = signed_level(static_cast<float>(path.stop - 1 - now) * milliseconds);
    row[kOwnAlong] = along(own, line.velocity);
    return own;
  }

  void describe_surroundings(Index moment, Row& row) const {
    for (std::size_t k = 0; k < 5; ++k) {
      const Span span = slow_.around(moment, spans_[k]);
      const Drift &a = drift_[static_cast<std::size_t>(span.start)],
                  &b = drift_[static_cast<std::size_t>(span.stop)];
      const auto count = static_cast<float>(b.count - a.count),
                 speeds = static_cast<float>(b.speed - a.speed);
      const float per_moment = 2 / (count + 0.5F);
      if (k < 4) {
        const Vec2f drift{static_cast<float>(b.x - a.x), static_cast<float>(b.y - a.y)};
        const float length = std::sqrt(drift.squared_length());
        if (k == 2) row[kDriftLevelness] = levelness(drift);
        if (k >= 2) {
          const Vec2f travel = fitter_.velocity(
              {slow_.cell(span.start, c_.size), slow_.cell(span.stop - 1, c_.size) + 1});
          row[kOverall + k - 2] = along(drift * per_moment, travel);
          row[kOverall + k] = cosine(drift, travel);
        }
        row[kDrift + k] = level(length * per_moment);
        row[kDriftStraightness + k] = share_byte(length, speeds);
      }
      if (k == 2 || k == 4) {
        row[kRestlessness + k / 4] = level(speeds * per_moment);
        row[kBreakShare + k / 4] = 255 - share_byte(count, static_cast<float>(span.size()));
      }
    }
  }

  const Channels& c_;
  SlowChannels& slow_;
  Fitter fitter_;
  Index least_;
  const Index widths_[4] = {c_.cells_in_ms(96, 3), c_.cells_in_ms(192, 3), c_.cells_in_ms(384, 3),
                            c_.cells_in_ms(160, 3)};
  const Index spans_[5] = {slow_.odd_width(250), slow_.odd_width(500), slow_.odd_width(1000),
                           slow_.odd_width(2000), slow_.odd_width(5000)};
  std::vector<Span> paths_;
  std::vector<Drift> drift_;
  std::vector<Line> lines_;
};

}  // namespace

void compute_paths(const std::vector<Span>& paths, const Channels& c, SlowChannels& slow) {
  slow.stride = c.cells_in_ms(32);
  slow.resize(kSlowChannels, (c.size + slow.stride - 1) / slow.stride,
              c.period_s * static_cast<double>(slow.stride));
  slow.path.assign(static_cast<std::size_t>(slow.size), 0);
  slow.on_path.assign(slow.path.size(), 0);
  Paths(paths, c, slow).fill();
  int channel = kCopied;
  for (const int copied : kCopiedChannels) {
    Byte* out = slow[channel++];
    const Byte* from = c[copied];
    const Index last = slow.size - 1, first_cell = slow.cell(0, c.size), stride = slow.stride;
    for (Index m = 0; m < last; ++m) out[m] = from[first_cell + m * stride];
    out[last] = from[slow.cell(last, c.size)];
  }
  slow.extend(0, kPathChannels);
}

void compute_verdict(const std::vector<float>& belief, const SlowChannels& slow) {
  struct Sum {
    double belief = 0, count = 0;
  };
  std::vector<Sum> sums(belief.size() + 1);
  std::vector<Span> paths(static_cast<std::size_t>(slow.path.back()) + 2);  // in moments
  for (std::size_t m = 0; m < belief.size(); ++m) {
    const double on = slow.on_path[m];
    sums[m + 1] = {sums[m].belief + on * belief[m], sums[m].count + on};
    Span& path = paths[static_cast<std::size_t>(slow.path[m])];
    path = {path.size() > 0 ? path.start : static_cast<Index>(m), static_cast<Index>(m) + 1};
  }

  const Index widths[] = {slow.odd_width(250), slow.odd_width(1000), slow.odd_width(5000)};
  for (Index m = 0; m < slow.size; ++m) {
    const Byte own = slow[kVerdict][m] = share_byte(belief[static_cast<std::size_t>(m)], 1);
    const auto mean = [&](Span span) {
      const Sum &a = sums[static_cast<std::size_t>(span.start)],
                &b = sums[static_cast<std::size_t>(span.stop)];
      return b.count > a.count ? share_byte(static_cast<float>(b.belief - a.belief),
                                            static_cast<float>(b.count - a.count))
                               : own;
    };
    const auto k = static_cast<std::size_t>(slow.path[static_cast<std::size_t>(m)]);
    slow[kVerdict + 1][m] = mean(paths[k]);
    slow[kVerdict + 2][m] = mean(k > 0 ? paths[k - 1] : Span{});
    slow[kVerdict + 3][m] = mean(paths[k + 1]);
    for (int w = 0; w < 3; ++w) slow[kVerdict + 4 + w][m] = mean(slow.around(m, widths[w]));
  }
  slow.extend(kVerdict, kSlowChannels);
}

}  // namespace gazecore::ferns::offline
