// The segments between saccades: which are stationary, and the model of each.
#include <cmath>
#include <numeric>

#include "base/checks.hpp"
#include "base/parallel.hpp"
#include "gazecore/parima.hpp"
#include "measures/segments.hpp"

namespace gazecore {
namespace {

void require_valid(const PursuitRule& rule) {
  require_not_negative("min_pursuit_deg", rule.min_deg);
  require_not_negative("min_pursuit_deg_s", rule.min_deg_s);
}

// The greatest distance between the means of a segment's quarters, scaled to the length of a
// straight path. Unlike a fitted line it sees pursuit that turns back, and unlike the spread it
// averages the noise away.
double drift(const Gaze& gaze, Span span) {
  const Index parts = std::min<Index>(span.size(), 4);
  if (parts < 2) return 0;
  Vec2d means[4];
  double farthest = 0;
  for (Index a = 0; a < parts; ++a) {
    means[a] = ordered_centroid(
        gaze, {span.start + span.size() * a / parts, span.start + span.size() * (a + 1) / parts});
    for (Index b = 0; b < a; ++b)
      farthest = std::max(farthest, squared_distance(means[a], means[b]));
  }
  return std::sqrt(farthest) * static_cast<double>(parts) / static_cast<double>(parts - 1);
}

bool moves_enough(const Gaze& gaze, const TrackedRun& run, double drift_deg,
                  const PursuitRule& rule) {
  return drift_deg >= std::max(rule.min_deg, rule.min_deg_s * duration_of(gaze, run));
}

std::array<double, 2> test_axes(const Gaze& gaze, Span span) {
  return {kpss(gaze.x + span.start, span.size()), kpss(gaze.y + span.start, span.size())};
}

bool rejects(const std::array<double, 2>& statistics) {
  return std::max(statistics[0], statistics[1]) > kKpssLimit;
}

// Pursuit is differenced once, or twice if its velocity is not stationary either.
int differences(const double* values, Index size) {
  std::vector<double> steps(static_cast<std::size_t>(size));
  std::adjacent_difference(values, values + size, steps.begin());
  return kpss(steps.data() + 1, size - 1) > kKpssLimit ? 2 : 1;
}

}  // namespace

void mark_pursuit(const Gaze& gaze, const PursuitRule& rule, std::uint8_t* labels) {
  require_valid(rule);
  const std::vector<TrackedRun> runs = fixation_runs(gaze, labels);
  for_each_item(runs.size(), 4 * gaze.size, [&](std::size_t r) {
    const TrackedRun& run = runs[r];
    if (moves_enough(gaze, run, drift(gaze, run), rule) && rejects(test_axes(gaze, run))) {
      std::fill_n(labels + run.start, run.size(), kPursuit);
    }
  });
}

std::vector<ParimaSegment> fit_parima(const Gaze& gaze, const std::uint8_t* labels,
                                      const PursuitRule& rule, int max_order) {
  require_valid(rule);
  fit_arima(nullptr, 0, 0, max_order);  // checks the order, even if there is no segment
  const std::vector<TrackedRun> runs = fixation_runs(gaze, labels);
  std::vector<ParimaSegment> segments(runs.size());
  for_each_item(runs.size(), 256 * gaze.size, [&](std::size_t r) {
    const TrackedRun& run = runs[r];
    ParimaSegment& segment = segments[r];
    segment.span = run;
    segment.block = run.block;
    segment.onset_s = gaze.t[run.start];
    segment.offset_s = gaze.time_at_edge(run.stop, gaze.block(run.block).stop);
    segment.drift_deg = drift(gaze, run);
    segment.kpss = test_axes(gaze, run);
    segment.pursuit = moves_enough(gaze, run, segment.drift_deg, rule) && rejects(segment.kpss);
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const double* values = (axis == 0 ? gaze.x : gaze.y) + run.start;
      const int d = segment.pursuit ? differences(values, run.size()) : 0;
      segment.models[axis] = fit_arima(values, run.size(), d, max_order);
    }
  });
  return segments;
}

}  // namespace gazecore
