#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/checks.hpp"
#include "gazecore/detect.hpp"

namespace gazecore {
namespace {

// Gaze may seem to rest for this long amid what a moving lid leaves in the data.
constexpr double kLullSeconds = 0.02;

bool is_artefact(std::uint8_t label) {
  return label == kSaccade || label == kNoise || label == kLost;
}

// Walks away from a blink's last sample on one side, `step` being 1 or -1. Returns the far end of
// the last artefact that lies whole within the margin, with no more than lulls before it.
Index reach(const Gaze& gaze, const std::uint8_t* labels, Span block, Index edge, Index step,
            double margin_s) {
  const auto inside = [&](Index i) { return i >= block.start && i < block.stop; };
  const auto beyond = [&](Index i, Index from, double limit_s) {
    return std::abs(gaze.t[i] - gaze.t[from]) > limit_s + kTimeSlack;
  };
  Index far = edge;
  for (Index i = edge + step; inside(i) && !beyond(i, edge, margin_s); i += step) {
    if (!is_artefact(labels[i])) {
      if (beyond(i, far, kLullSeconds)) break;
    } else if (!inside(i + step) || labels[i + step] != labels[i]) {
      far = i;
    }
  }
  return far;
}

}  // namespace

void mark_blinks(const Gaze& gaze, const BlinkRule& rule, std::uint8_t* labels) {
  require_not_negative("min_blink_s", rule.min_s);
  require_not_negative("max_blink_s", rule.max_s);
  require_not_negative("blink_margin_s", rule.margin_s);
  for (Index b = 0; b < gaze.block_count; ++b) {
    const Span block = gaze.block(b);
    for (Span loss{block.start, block.start}; loss.stop < block.stop;) {
      const void* match =
          std::memchr(labels + loss.stop, kLost, static_cast<std::size_t>(block.stop - loss.stop));
      if (match == nullptr) break;
      loss.start = loss.stop = static_cast<const std::uint8_t*>(match) - labels;
      while (loss.stop < block.stop && labels[loss.stop] == kLost) ++loss.stop;
      if (loss.start == block.start || loss.stop == block.stop) continue;
      const double duration = gaze.t[loss.stop] - gaze.t[loss.start];
      if (duration < rule.min_s - kTimeSlack || duration > rule.max_s + kTimeSlack) continue;
      std::fill(labels + reach(gaze, labels, block, loss.start, -1, rule.margin_s),
                labels + reach(gaze, labels, block, loss.stop - 1, 1, rule.margin_s) + 1, kBlink);
    }
  }
}

}  // namespace gazecore
