#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "gazecore/kinematics.hpp"
#include "gazecore/signal.hpp"
#include "measures/sigmoid.hpp"
#include "signal/tracked.hpp"

namespace gazecore {
namespace {

// The margin shows the fit both plateaus, and gives a slow tracker enough samples for it.
constexpr double kMarginSeconds = 0.008;
constexpr Index kLeastMargin = 1;

SigmoidFit fit_saccade(const Gaze& gaze, const Event& saccade, Span limits, FitStart start) {
  const Span path = saccade_path(gaze, saccade);
  const Index margin = std::max(steps_in(gaze, kMarginSeconds), kLeastMargin);
  Span window = path;
  const Index earliest = std::max(limits.start, path.start - margin);
  const Index latest = std::min(limits.stop, path.stop + margin);
  while (window.start > earliest && is_tracked(gaze, window.start - 1)) --window.start;
  while (window.stop < latest && is_tracked(gaze, window.stop)) ++window.stop;

  const Vec2d from = centroid(gaze, {window.start, path.start + 1});
  const Vec2d to = centroid(gaze, {path.stop - 1, window.stop});
  const double dx = to.x - from.x, dy = to.y - from.y, length = std::sqrt(dx * dx + dy * dy);
  const double scale = length > 0 ? 1 / length : 0;
  Scratch angle(window.size());
  for (Index i = window.start; i < window.stop; ++i) {
    angle[i - window.start] = ((gaze.x[i] - from.x) * dx + (gaze.y[i] - from.y) * dy) * scale;
  }
  return fit_sigmoid(gaze.t + window.start, angle.data(), window.size(), start);
}

}  // namespace

std::vector<SigmoidFit> fit_saccades(const Gaze& gaze, const std::vector<Event>& saccades,
                                     FitStart start) {
  std::vector<SigmoidFit> fits(saccades.size());
  for_each_item(saccades.size(), fitting_cost(saccades.size(), start), [&](std::size_t i) {
    Span limits = gaze.block(saccades[i].block);
    if (i > 0) limits.start = std::max(limits.start, saccades[i - 1].span.stop);
    if (i + 1 < saccades.size()) limits.stop = std::min(limits.stop, saccades[i + 1].span.start);
    fits[i] = fit_saccade(gaze, saccades[i], limits, start);
  });
  return fits;
}

}  // namespace gazecore
