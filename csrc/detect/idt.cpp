#include "base/checks.hpp"
#include "detect/label_writer.hpp"
#include "gazecore/detect.hpp"

namespace gazecore {
namespace {

struct Box {
  double left = kInf, right = -kInf, top = kInf, bottom = -kInf;

  Box with(const Box& other) const {
    return {std::min(left, other.left), std::max(right, other.right), std::min(top, other.top),
            std::max(bottom, other.bottom)};
  }
  double dispersion() const { return (right - left) + (bottom - top); }
};

Box box_at(const Gaze& gaze, Index i) { return {gaze.x[i], gaze.x[i], gaze.y[i], gaze.y[i]}; }

// The bounding box of a window whose ends only move forward, at a constant cost per sample. The
// window is split in two: boxes of every tail of the older part are stored, and the newer part has
// one growing box. When the older part is used up, the newer one takes its place.
class SlidingBox {
 public:
  explicit SlidingBox(const Gaze& gaze) : gaze_(gaze) {}

  Box of(Span window) {
    if (window.start >= split_) {
      split_ = stop_ = window.stop;
      newer_ = {};
      tails_.resize(static_cast<std::size_t>(window.size()));
      Box tail;
      Index i = split_;
      for (Box& stored : tails_) stored = tail = tail.with(box_at(gaze_, --i));
    }
    for (; stop_ < window.stop; ++stop_) newer_ = newer_.with(box_at(gaze_, stop_));
    return newer_.with(tails_[static_cast<std::size_t>(split_ - 1 - window.start)]);
  }

 private:
  const Gaze& gaze_;
  std::vector<Box> tails_;
  Box newer_;
  Index split_ = 0, stop_ = 0;
};

}  // namespace

void detect_idt(const Gaze& gaze, double dispersion_deg, double min_fixation_s,
                std::uint8_t* labels) {
  require_positive("dispersion_deg", dispersion_deg);
  require_not_negative("min_fixation_s", min_fixation_s);
  write_labels(gaze, tracked_runs(gaze), {}, 4, labels, [&](Span run, LabelWriter& writer) {
    if (writer.shorter(run, min_fixation_s)) {
      std::fill(labels + run.start, labels + run.stop, kNoise);  // too short to tell
      return;
    }
    SlidingBox sliding(gaze);
    Index moving_from = run.start;  // where the last fixation stopped
    for (Span window{run.start, run.start}; window.start < run.stop;) {
      window.stop = std::max(window.stop, window.start + 1);
      while (window.stop < run.stop && writer.shorter(window, min_fixation_s)) ++window.stop;
      if (writer.shorter(window, min_fixation_s)) break;
      Box box = sliding.of(window);
      if (box.dispersion() > dispersion_deg) {
        ++window.start;
        continue;
      }
      for (; window.stop < run.stop; ++window.stop) {
        box = box.with(box_at(gaze, window.stop));
        if (box.dispersion() > dispersion_deg) break;
      }
      // As in the speed detectors, a saccade ends with the sample at which it arrives. That also
      // keeps apart two fixations with no sample between them.
      if (window.start > run.start) writer.saccade({moving_from, window.start + 1});
      moving_from = window.start = window.stop;
    }
    if (moving_from < run.stop) writer.saccade({moving_from, run.stop});
  });
}

}  // namespace gazecore
