#include <algorithm>

#include "base/parallel.hpp"
#include "gazecore/kinematics.hpp"
#include "gazecore/signal.hpp"
#include "measures/sigmoid.hpp"
#include "signal/sphere.hpp"
#include "signal/tracked.hpp"

namespace gazecore {

FitWindow fit_window(const Gaze& gaze, const std::vector<Event>& saccades, std::size_t index) {
  Span limits = gaze.block(saccades[index].block);
  if (index > 0) limits.start = std::max(limits.start, saccades[index - 1].span.stop);
  if (index + 1 < saccades.size())
    limits.stop = std::min(limits.stop, saccades[index + 1].span.start);

  // The margin shows the fit both plateaus, and gives a slow tracker enough samples for it.
  constexpr double kMarginSeconds = 0.008;
  const Index margin = std::max<Index>(steps_in(gaze, kMarginSeconds), 1);
  const Span path = saccade_path(gaze, saccades[index]);
  const Index earliest = std::max(limits.start, path.start - margin);
  const Index latest = std::min(limits.stop, path.stop + margin);
  Span window = path;
  while (window.start > earliest && is_tracked(gaze, window.start - 1)) --window.start;
  while (window.stop < latest && is_tracked(gaze, window.stop)) ++window.stop;
  const Vec2d origin = centroid(gaze, {window.start, path.start + 1});
  return {window, origin, centroid(gaze, {path.stop - 1, window.stop}) - origin};
}

std::vector<SigmoidFit> fit_saccades(const Gaze& gaze, const std::vector<Event>& saccades,
                                     FitStart start) {
  std::vector<SigmoidFit> fits(saccades.size());
  for_each_item(saccades.size(), fitting_cost(saccades.size(), start), [&](std::size_t k) {
    if (is_mostly_lost(gaze, saccades[k])) {
      fits[k].status = FitStatus::kUnresolved;
      return;
    }
    const auto [span, origin, displacement] = fit_window(gaze, saccades, k);
    const TangentPlane plane(gaze.projection, origin);
    const Vec2d line =
        gaze.projection == Projection::kFlat ? displacement : plane.project(origin + displacement);
    const double length = line.length(), scale = length > 0 ? 1 / length : 0;
    Scratch angle(span.size());
    for (Index i = span.start; i < span.stop; ++i)
      angle[i - span.start] = plane.project({gaze.x[i], gaze.y[i]}).dot(line) * scale;
    fits[k] = fit_sigmoid(gaze.t + span.start, angle.data(), span.size(), start);
  });
  return fits;
}

}  // namespace gazecore
