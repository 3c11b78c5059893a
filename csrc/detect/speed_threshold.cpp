// Hysteresis and I-VT. One vectorised pass turns speed into two bits per sample; saccades are then
// found by scanning words of bits, backward search included.
#include <atomic>

#include "base/checks.hpp"
#include "detect/bridge.hpp"
#include "detect/label_writer.hpp"
#include "detect/speed_window.hpp"
#include "gazecore/detect.hpp"

namespace gazecore {
namespace {

using simd::kWordBits;
using simd::Word;

class SpeedPlanes {
 public:
  SpeedPlanes(const Gaze& gaze, const SpeedThresholds& thresholds, simd::SpeedWindow window)
      : gaze_(gaze),
        thresholds_(thresholds),
        window_(window),
        low_(gaze.size),
        high_(gaze.size),
        lost_(gaze.size) {
    for_each_chunk(gaze.size, 1, [&](Span chunk) {
      for (Index i = chunk.start; i < chunk.stop; i += kPiece) {
        compare_piece({i, std::min(i + kPiece, chunk.stop)});
      }
    });
    if (stalled_) check_time();
    runs_ = tracked_runs(gaze, lost_);
    for (const TrackedRun& run : runs_) compare_ends(run);
  }

  const std::vector<TrackedRun>& runs() const { return runs_; }

  // Joins the runs on either side of each short gap, with the bits that a straight line gives.
  void bridge(double max_s) {
    const std::vector<Span> gaps = short_gaps(gaze_, runs_, max_s);
    std::vector<TrackedRun> joined;
    auto next = gaps.begin();
    for (const TrackedRun& run : runs_) {
      if (next != gaps.end() && next->stop == run.start) {
        ++next;
      } else {
        joined.push_back(run);
      }
      joined.back().stop = run.stop;
    }
    runs_ = std::move(joined);
    next = gaps.begin();
    for (const TrackedRun& run : runs_) {
      while (next != gaps.end() && next->start < run.stop) {
        const auto first = next++;
        while (next != gaps.end() && next->start < std::min(run.stop, next[-1].stop + 2 * reach()))
          ++next;
        compare_across({first, next}, run);
      }
    }
  }

  // Calls visit(span) for each run above the low threshold that holds a sample above the high one.
  template <class Visit>
  void for_each_saccade(Span run, Visit visit) const {
    for (Index peak = high_.find(true, run.start, run.stop); peak < run.stop;) {
      const Span saccade{low_.run_start(run.start, peak), low_.find(false, peak + 1, run.stop)};
      visit(saccade);
      peak = high_.find(true, saccade.stop, run.stop);
    }
  }

 private:
  // Loss and odd stamps are rare, so they get a closer look only in the pieces that may hold some.
  static constexpr Index kPiece = 8 * kWordBits;

  void compare_piece(Span piece) {
    // The kernel's window must lie within the arrays. Samples nearer their ends than that are also
    // near the end of a run, and compare_ends sees to them.
    const Index first = std::max(piece.start, window_.before);
    const Index stop = std::min(piece.stop, gaze_.size - window_.after);
    const Index aligned = std::min((first + kWordBits - 1) / kWordBits * kWordBits, stop);
    bool sound = first == piece.start && stop == piece.stop;
    if (first < aligned) {
      Word low = 0, high = 0;
      compare({first, aligned}, window_, &low, &high);
      *low_.word(first) = low << (first % kWordBits);
      *high_.word(first) = high << (first % kWordBits);
    }
    if (aligned < stop && first <= aligned) {
      sound &= compare({aligned, stop}, window_, low_.word(aligned), high_.word(aligned));
    }
    if (sound) return;
    mark_lost(gaze_, piece, lost_);
    const Span steps{std::max<Index>(piece.start - 1, 0), piece.stop};
    if (first_stall(steps) < steps.stop) stalled_ = true;
  }

  bool compare(Span span, simd::SpeedWindow window, Word* low, Word* high) const {
    return simd::kernels().speed_bits(samples_at(gaze_, span.start), span.size(), window,
                                      thresholds_.low_deg_s, thresholds_.high_deg_s, low, high);
  }

  // Near the ends of a run the window is cut short. No step arrives at its first sample.
  void compare_ends(Span run) {
    for (Index i = run.start; i < run.stop; ++i) {
      if (i == run.start + window_.before) i = std::max(i, run.stop - window_.after);
      if (i == run.stop) break;
      Word low = 0, high = 0;
      if (i > run.start) {
        const Index before = std::min(window_.before, i - run.start);
        const Index after = std::min(window_.after, run.stop - 1 - i);
        compare({i, i + 1}, speed_window(gaze_, before, after), &low, &high);
      }
      low_.set(i, low != 0);
      high_.set(i, high != 0);
    }
  }

  // How far a sample bears on the speed of others.
  Index reach() const { return window_.before + window_.after; }

  // Works on a filled copy of what lies around some gaps of a run, where there is no other gap.
  void compare_across(const std::vector<Span>& gaps, Span run) {
    const auto around = [&](Index margin) {
      return Span{std::max(gaps.front().start - margin, run.start),
                  std::min(gaps.back().stop + margin, run.stop)};
    };
    const Span copied = around(2 * reach()), changed = around(reach());
    std::vector<double> x(gaze_.x + copied.start, gaze_.x + copied.stop);
    std::vector<double> y(gaze_.y + copied.start, gaze_.y + copied.stop);
    for (const Span gap : gaps) interpolate(gaze_, gap, copied.start, x.data(), y.data());
    const Index edges[] = {0, copied.size()};
    const Gaze part{gaze_.t + copied.start, x.data(), y.data(), copied.size(), edges, 1,
                    gaze_.period_s};
    const SpeedPlanes planes(part, thresholds_, window_);
    for (Index i = changed.start; i < changed.stop; ++i) {
      low_.set(i, planes.low_[i - copied.start]);
      high_.set(i, planes.high_[i - copied.start]);
    }
  }

  Index first_stall(Span span) const {
    return span.start + simd::kernels().find_odd_step(gaze_.t + span.start, span.size(), kInf);
  }

  // Time may start anew with a block, but nowhere else.
  void check_time() const {
    for (Index b = 0; b < gaze_.block_count; ++b) {
      const Index i = first_stall(gaze_.block(b));
      if (i < gaze_.block(b).stop) throw_time_order(gaze_.t, i);
    }
  }

  const Gaze& gaze_;
  SpeedThresholds thresholds_;
  simd::SpeedWindow window_;
  simd::Bits low_, high_, lost_;
  std::atomic<bool> stalled_{false};
  std::vector<TrackedRun> runs_;
};

void require_valid(const SpeedThresholds& thresholds) {
  require_positive("the speed threshold", thresholds.high_deg_s);
  require_positive("low_deg_s", thresholds.low_deg_s);
  require_not_negative("window_s", thresholds.window_s);
  require_at_most("low_deg_s", thresholds.low_deg_s, "high_deg_s", thresholds.high_deg_s);
}

}  // namespace

void detect_by_speed(const Gaze& gaze, const SpeedThresholds& thresholds,
                     const MinDurations& minimum, std::uint8_t* labels, double bridge_s) {
  require_valid(thresholds);
  require_valid(minimum);
  SpeedPlanes planes(gaze, thresholds, centred_window(gaze, thresholds.window_s, gaze.size));
  planes.bridge(bridge_s);
  write_labels(gaze, planes.runs(), minimum, 1, labels, [&](Span run, LabelWriter& writer) {
    planes.for_each_saccade(run, [&](Span saccade) { writer.saccade(saccade); });
  });
}

void hysteresis_mask(const double* t, const double* x, const double* y, Index size,
                     double high_deg_s, double low_deg_s, std::uint8_t* mask) {
  const SpeedThresholds thresholds{high_deg_s, low_deg_s, 0};
  require_valid(thresholds);
  const Index edges[] = {0, size};
  const Gaze gaze{t, x, y, size, edges, size > 0 ? 1 : 0, 0};
  const SpeedPlanes planes(gaze, thresholds, speed_window(gaze, 1, 0));
  for_each_chunk(size, 1, [&](Span chunk) { std::fill(mask + chunk.start, mask + chunk.stop, 0); });
  for (const TrackedRun& run : planes.runs()) {
    planes.for_each_saccade(run, [&](Span s) { std::fill(mask + s.start, mask + s.stop, 1); });
  }
}

}  // namespace gazecore
