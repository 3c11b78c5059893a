#include "gazecore/eyes.hpp"

#include <algorithm>
#include <cmath>

#include "gazecore/vec2.hpp"
#include "signal/median.hpp"

namespace gazecore {
namespace {

enum Seen : std::uint8_t { kNeither, kLeftOnly, kRightOnly, kBoth };

Vec2d at(EyeSignal eye, Index i) { return {eye.x[i], eye.y ? eye.y[i] : 0}; }

// The bound keeps sums and squares finite.
bool is_tracked(Vec2d p) { return std::abs(p.x) < 1e100 && std::abs(p.y) < 1e100; }

// Where half of the difference between the eyes usually lies.
struct TypicalGap {
  Vec2d gap;
  double squared_limit = kInf;

  bool admits(Vec2d other) const { return (other - gap).squared_length() <= squared_limit; }
};

class Combiner {
 public:
  Combiner(const double* t, Index size, EyeSignal left, EyeSignal right)
      : t_(t), left_(left), right_(right), seen_(static_cast<std::size_t>(size)) {
    for (Index i = 0; i < size; ++i) {
      seen(i) = static_cast<std::uint8_t>((is_tracked(at(left, i)) ? kLeftOnly : kNeither) |
                                          (is_tracked(at(right, i)) ? kRightOnly : kNeither));
    }
  }

  Index combine(Span block) {
    const Index stride = 1 + block.size() / 4096;
    gaps_.clear();
    for (Index i = block.start; i < block.stop; ++i) {
      if (seen(i) != kBoth) continue;
      gaps_.push_back(half_gap(i));
      i += stride - 1;
    }
    const bool binocular = !gaps_.empty();
    const TypicalGap usual = usual_gap();
    for_runs(block, [&](Span run) {
      if (seen(run.start) != kBoth) return;
      if (run.start > block.start) run.start += distrust_edge(run.start, run.size(), 1, usual);
      if (run.stop < block.stop) distrust_edge(run.stop - 1, run.size(), -1, usual);
    });

    Index one_eyed = 0;
    Vec2d before;  // the half gap of the latest sample, which is overwritten by now
    for (Index i = block.start; i < block.stop;) {
      if (seen(i) == kBoth) {
        before = half_gap(i);
        put(i, at(left_, i) + before);
        ++i;
      } else if (seen(i) == kNeither) {
        put(i++, {kNaN, kNaN});
      } else {
        Span run{i, i};
        while (run.stop < block.stop && has_one_eye(run.stop)) ++run.stop;
        const bool joined = i > block.start && seen(i - 1) == kBoth;
        const bool rejoins = run.stop < block.stop && seen(run.stop) == kBoth;
        const Vec2d last = rejoins ? half_gap(run.stop) : joined ? before : usual.gap;
        stand_in(run, joined ? before : last, last, joined || rejoins);
        one_eyed += binocular ? run.size() : 0;
        i = run.stop;
      }
    }
    return one_eyed;
  }

 private:
  std::uint8_t& seen(Index i) { return seen_[static_cast<std::size_t>(i)]; }
  bool has_one_eye(Index i) { return seen(i) == kLeftOnly || seen(i) == kRightOnly; }
  Vec2d half_gap(Index i) const { return (at(right_, i) - at(left_, i)) * 0.5; }

  void put(Index i, Vec2d p) const {
    left_.x[i] = p.x;
    if (left_.y) left_.y[i] = p.y;
  }

  template <class Visit>
  void for_runs(Span block, Visit visit) {
    for (Index start = block.start, stop = 0; start < block.stop; start = stop) {
      for (stop = start + 1; stop < block.stop && seen(stop) == seen(start);) ++stop;
      visit(Span{start, stop});
    }
  }

  template <class Measure>
  double median_of(Measure measure) {
    scratch_.resize(gaps_.size());
    std::transform(gaps_.begin(), gaps_.end(), scratch_.begin(), measure);
    return median_in_place(scratch_);
  }

  // Of gaps_.
  TypicalGap usual_gap() {
    constexpr double kDeviations = 4;
    if (gaps_.empty()) return {};
    const double x = median_of([](Vec2d p) { return p.x; });
    const Vec2d gap{x, median_of([](Vec2d p) { return p.y; })};
    if (gaps_.size() < 5) return {gap};
    const double spread = median_of([&](Vec2d p) { return (p - gap).squared_length(); });
    return {gap, kDeviations * kDeviations * spread};
  }

  // A closing lid drags an eye's position away before the tracker gives the eye up, and an eye that
  // comes and goes is often far off. So next to the loss of one eye, samples also count as one-eyed
  // while their gap is unusual, for their neighbourhood or for the block. Looks at up to `room`
  // samples from `edge` in `direction`, and returns how many it changed.
  Index distrust_edge(Index edge, Index room, Index direction, const TypicalGap& in_block) {
    constexpr double kWindowS = 0.3;
    if (!has_one_eye(edge - direction)) return 0;
    gaps_.clear();
    for (Index k = 0, i = edge; k < room && std::abs(t_[i] - t_[edge]) <= kWindowS; ++k) {
      gaps_.push_back(half_gap(i));
      i += direction;
    }
    const TypicalGap nearby = usual_gap();
    // A gap that stays unusual for the whole window is vergence, not a fault.
    const bool lasts = static_cast<Index>(gaps_.size()) < room && !in_block.admits(nearby.gap);
    Index count = 0;
    for (const Vec2d gap : gaps_) {
      if (nearby.admits(gap) && (lasts || in_block.admits(gap))) break;
      seen(edge + direction * count++) = seen(edge - direction);
    }
    return count;
  }

  // Without a measured gap next to the run, a change of eye is left as a lost sample.
  void stand_in(Span run, Vec2d first, Vec2d last, bool measured) {
    for (Index i = run.start; i < run.stop; ++i) {
      const double share =
          static_cast<double>(i - run.start + 1) / static_cast<double>(run.size() + 1);
      const Vec2d gap = first + (last - first) * share;
      if (!measured && i > run.start && seen(i) != seen(i - 1)) {
        put(i, {kNaN, kNaN});
      } else {
        put(i, seen(i) == kLeftOnly ? at(left_, i) + gap : at(right_, i) - gap);
      }
    }
  }

  const double* t_;
  EyeSignal left_, right_;
  std::vector<std::uint8_t> seen_;
  std::vector<Vec2d> gaps_;
  std::vector<double> scratch_;
};

}  // namespace

Index combine_eyes(const double* t, Index size, const std::vector<Index>& starts, EyeSignal left,
                   EyeSignal right) {
  if (!std::is_sorted(starts.begin(), starts.end()) ||
      (!starts.empty() && (starts.front() < 0 || starts.back() > size))) {
    throw Error("block starts must rise within the recording");
  }
  Combiner combiner(t, size, left, right);
  Index start = 0, one_eyed = 0;
  for (const Index next : starts) {
    one_eyed += combiner.combine({start, next});
    start = next;
  }
  return one_eyed + combiner.combine({start, size});
}

}  // namespace gazecore
