#include "base/checks.hpp"
#include "base/parallel.hpp"
#include "gazecore/signal.hpp"
#include "signal/tracked.hpp"

namespace gazecore {
namespace {

// Fills the output a chunk at a time. A sample whose window, i - before to i + after, lies in its
// tracked run is done by inner(span); one nearer the run's ends by edge(i, run); the rest are NaN.
template <class Inner, class Edge>
void estimate(const Gaze& gaze, Index before, Index after, double* vx, double* vy, Inner inner,
              Edge edge) {
  const std::vector<TrackedRun> runs = tracked_runs(gaze);
  for_each_chunk(gaze.size, 2 * (before + after + 1), [&](Span chunk) {
    Index i = chunk.start;
    const auto blank_until = [&](Index stop) {
      for (; i < stop; ++i) vx[i] = vy[i] = kNaN;
    };
    auto run = std::partition_point(runs.begin(), runs.end(),
                                    [&](const Span& r) { return r.stop <= chunk.start; });
    for (; run != runs.end() && run->start < chunk.stop; ++run) {
      blank_until(run->start);
      const Index stop = std::min(run->stop, chunk.stop);
      const Index inner_stop = std::min(run->stop - after, stop);
      while (i < stop) {
        if (i >= run->start + before && i < inner_stop) {
          inner(Span{i, inner_stop});
          i = inner_stop;
        } else {
          vx[i] = vy[i] = kNaN;
          edge(i++, *run);
        }
      }
    }
    blank_until(chunk.stop);
  });
}

}  // namespace

void velocity_difference(const Gaze& gaze, double* vx, double* vy) {
  const auto inner = [&](Span s) {
    simd::kernels().slope(samples_at(gaze, s.start), s.size(), 1, 0, vx + s.start, vy + s.start);
  };
  estimate(gaze, 1, 0, vx, vy, inner, [](Index, Span) {});
}

void velocity_five_point(const Gaze& gaze, double* vx, double* vy) {
  const auto inner = [&](Span s) {
    simd::kernels().five_point(samples_at(gaze, s.start), s.size(), vx + s.start, vy + s.start);
  };
  estimate(gaze, 2, 2, vx, vy, inner, [&](Index i, Span run) {
    if (run.size() < 2) return;
    simd::kernels().slope(samples_at(gaze, i), 1, i > run.start ? 1 : 0, i + 1 < run.stop ? 1 : 0,
                          vx + i, vy + i);
  });
}

void velocity_savgol(const Gaze& gaze, double window_s, int order, double* vx, double* vy) {
  require_positive("window_s", window_s);
  if (order < 1 || order > 4) throw Error("order must be 1 to 4, got " + std::to_string(order));
  const Index half = std::max<Index>(steps_in(gaze, window_s / 2), (order + 1) / 2);
  const auto fit = [&](Span s, Index before, Index after) {
    // A run shorter than the window gets the highest order that it can carry.
    const int carried = static_cast<int>(std::min<Index>(order, before + after));
    simd::kernels().polynomial_slope(samples_at(gaze, s.start), s.size(), before, after, carried,
                                     vx + s.start, vy + s.start);
  };
  const auto edge = [&](Index i, Span run) {
    const Index width = std::min(2 * half + 1, run.size());
    const Index first = std::clamp(i - half, run.start, run.stop - width);
    if (width > 1) fit({i, i + 1}, i - first, first + width - 1 - i);
  };
  estimate(gaze, half, half, vx, vy, [&](Span s) { fit(s, half, half); }, edge);
}

}  // namespace gazecore
