#include "gazecore/events.hpp"

#include <cmath>
#include <cstring>

#include "base/checks.hpp"
#include "base/parallel.hpp"
#include "detect/speed_window.hpp"

namespace gazecore {
namespace {

// Where the run of equal labels at `start` stops. Passes eight labels at a time.
Index run_stop(const std::uint8_t* labels, Index start, Index limit) {
  const std::uint64_t same = labels[start] * std::uint64_t{0x0101010101010101};
  Index i = start;
  for (std::uint64_t eight = 0; i + 8 <= limit; i += 8) {
    std::memcpy(&eight, labels + i, 8);
    if (eight != same) break;
  }
  while (i < limit && labels[i] == labels[start]) ++i;
  return i;
}

Motion measure_path(const Gaze& gaze, Span path, double window_s) {
  Motion motion;
  if (path.size() == 0) return motion;
  const double dx = gaze.x[path.stop - 1] - gaze.x[path.start];
  const double dy = gaze.y[path.stop - 1] - gaze.y[path.start];
  motion.amplitude = std::sqrt(dx * dx + dy * dy);
  // Adding zero turns -0 into 0, so that leftwards is 180 and never -180.
  if (motion.amplitude > 0) motion.direction_deg = std::atan2(dy + 0.0, dx) * kDegreesPerRadian;
  if (path.size() > 1) {
    const simd::SpeedWindow window = centred_window(gaze, window_s, path.size() - 1);
    const double squared =
        simd::kernels().peak_squared_speed(samples_at(gaze, path.start + window.before),
                                           path.size() - window.before - window.after, window);
    if (squared >= 0) motion.peak_speed = std::sqrt(squared);
  }
  return motion;
}

}  // namespace

std::vector<Event> find_events(const Gaze& gaze, const std::uint8_t* labels) {
  std::vector<Event> events;
  for (Index b = 0; b < gaze.block_count; ++b) {
    const Span block = gaze.block(b);
    for (Index start = block.start, stop = 0; start < block.stop; start = stop) {
      stop = run_stop(labels, start, block.stop);
      events.push_back(
          {{start, stop}, b, gaze.t[start], gaze.time_at_edge(stop, block.stop), labels[start]});
    }
  }
  return events;
}

Span saccade_path(const Gaze& gaze, const Event& event) {
  const Index start = event.span.start;
  const bool follows = start > gaze.block(event.block).start && is_tracked(gaze, start - 1);
  return {follows ? start - 1 : start, event.span.stop};
}

std::vector<Motion> measure(const Gaze& gaze, const std::vector<Span>& paths, double window_s) {
  require_not_negative("window_s", window_s);
  std::vector<Motion> motions(paths.size());
  for_each_item(paths.size(), 4 * gaze.size,
                [&](std::size_t i) { motions[i] = measure_path(gaze, paths[i], window_s); });
  return motions;
}

}  // namespace gazecore
