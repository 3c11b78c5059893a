// The frame-based method; the numbers in comments are the paper's steps.
//
// A cell that gaze does not touch has no coefficient but zero, and a wavelet never reaches beyond
// its group of 2^levels frames. So only the touched cells of three groups are held at a time. The
// wavelet is left unscaled, which changes no comparison and makes all arithmetic exact.
#include <array>
#include <cmath>
#include <tuple>

#include "base/checks.hpp"
#include "detect/label_writer.hpp"
#include "gazecore/wavelet.hpp"

namespace gazecore {
namespace {

constexpr int kMaxTemporalLevels = 8, kMaxSpatialLevels = 16;
constexpr double kMaxPixel = 1e9;  // gaze beyond it is off the frame

using Cell = std::pair<int, int>;  // row and column

struct Geometry {
  FrameSettings settings;
  int spatial = 0, temporal = 1;

  explicit Geometry(const FrameSettings& given) : settings(given) {
    require_positive("frame_rate_hz", settings.frame_rate_hz);
    require_positive("pixel_deg", settings.pixel_deg);
    require_positive("cell_deg", settings.cell_deg);
    require_not_negative("span_s", settings.span_s);
    require_not_negative("alpha", settings.alpha);
    require_positive("region_deg", settings.region_deg);
    const double pixels = settings.cell_deg / settings.pixel_deg;
    const double frames = (settings.span_s + kTimeSlack) * settings.frame_rate_hz;
    if (pixels < 1 || pixels > 1 << kMaxSpatialLevels) {
      throw Error("cell_deg must be 1 to 65536 times pixel_deg, got " + to_text(settings.cell_deg) +
                  " and " + to_text(settings.pixel_deg));
    }
    if (frames >= 2 << kMaxTemporalLevels) {
      throw Error("span_s must be less than 512 frames, got " + to_text(frames));
    }
    spatial = static_cast<int>(std::lround(std::log2(pixels)));
    temporal = std::ilogb(std::max(frames, 2.0));
  }

  Index group_frames() const { return Index{1} << temporal; }
  double cell_deg() const { return std::ldexp(settings.pixel_deg, spatial); }
};

// The frames of one block.
class FrameSequence {
 public:
  FrameSequence(const Gaze& gaze, Index block, double rate_hz)
      : t_(gaze.t), span_(gaze.block(block)), rate_hz_(rate_hz) {
    for (Index i = span_.start + 1; i < span_.stop; ++i) {
      if (!(t_[i] > t_[i - 1])) throw_time_order(t_, i);
    }
    const double count = (t_[span_.stop - 1] - t_[span_.start] + kTimeSlack) * rate_hz;
    if (!(count < static_cast<double>(std::numeric_limits<Index>::max()) / 4)) {
      throw Error("time and frame_rate_hz give " + to_text(count) + " frames, too many to count");
    }
  }

  Span samples() const { return span_; }
  Index frames() const { return frame(span_.stop - 1) + 1; }
  Index frame(Index i) const {
    return static_cast<Index>((t_[i] - t_[span_.start] + kTimeSlack) * rate_hz_);
  }

 private:
  const double* t_;
  Span span_;
  double rate_hz_;
};

// The temporal transform of the touched cells in one group of frames.
class Group {
 public:
  Group(const Gaze& gaze, const FrameSequence& film, const Geometry& geometry)
      : gaze_(&gaze), film_(&film), geometry_(&geometry), size_(geometry.group_frames()) {}

  Index first = -1, frames = 0;  // no frames: there is no such group
  std::vector<Cell> cells;       // in raster order

  // Takes the group of sample i, and returns the first sample after it.
  Index load(Index i) {
    cells.clear();
    values_.clear();
    frames = 0;
    if (i == film_->samples().stop) return i;
    first = film_->frame(i) / size_ * size_;
    frames = std::min(size_, film_->frames() - first);
    i = draw(i);
    // 1. The spatial approximation of a frame is the count of white pixels in each cell.
    for (const auto& [cell, frame, pixel] : white_) {
      if (cells.empty() || cells.back() != cell) {
        cells.push_back(cell);
        values_.resize(values_.size() + static_cast<std::size_t>(size_));
      }
      ++values_.end()[frame - size_];
    }
    for (auto row = values_.begin(); row != values_.end(); row += size_) decompose(&*row);
    return i;
  }

  // The approximation, then the details from coarse to fine: `count` of them begin at `count`.
  const double* coefficients(std::size_t c) const {
    return values_.data() + static_cast<Index>(c) * size_;
  }

  // The same for a cell, if this group begins at that frame and touches it.
  const double* find(Index frame, Cell cell) const {
    const auto match = std::lower_bound(cells.begin(), cells.end(), cell);
    if (first != frame || match == cells.end() || *match != cell) return nullptr;
    return coefficients(static_cast<std::size_t>(match - cells.begin()));
  }

 private:
  Index draw(Index i) {
    white_.clear();
    const int shift = geometry_->spatial;
    const auto cell_of = [&](int pixel) { return pixel < 0 ? ~(~pixel >> shift) : pixel >> shift; };
    for (; i < film_->samples().stop && film_->frame(i) < first + size_; ++i) {
      const double x = std::floor(gaze_->x[i] / geometry_->settings.pixel_deg);
      const double y = std::floor(gaze_->y[i] / geometry_->settings.pixel_deg);
      if (!(std::abs(x) < kMaxPixel && std::abs(y) < kMaxPixel)) continue;
      const Cell pixel{static_cast<int>(y), static_cast<int>(x)};
      const White white{
          {cell_of(pixel.first), cell_of(pixel.second)}, film_->frame(i) - first, pixel};
      if (white_.empty() || white_.back() != white) white_.push_back(white);
    }
    std::sort(white_.begin(), white_.end());
    white_.erase(std::unique(white_.begin(), white_.end()), white_.end());
    return i;
  }

  // 2. At the end of the film, an odd last value pairs with itself.
  void decompose(double* row) const {
    std::array<double, 1 << kMaxTemporalLevels> fine;
    for (Index count = size_ / 2, real = frames; count > 0; count /= 2, real = (real + 1) / 2) {
      std::copy_n(row, 2 * count, fine.data());
      for (Index k = 0; k < count; ++k) {
        const double a = fine.data()[2 * k], b = 2 * k + 1 == real ? a : fine.data()[2 * k + 1];
        row[k] = a + b;
        row[count + k] = a - b;
      }
    }
  }

  using White = std::tuple<Cell, Index, Cell>;  // the cell, frame and pixel

  const Gaze* gaze_;
  const FrameSequence* film_;
  const Geometry* geometry_;
  Index size_;
  std::vector<White> white_;
  std::vector<double> values_;
};

// One cell's coefficients in a group and in its two neighbours, which may be null.
struct Track {
  const double *before, *current, *after;

  // 3. The modulus of the k-th of a level's `count` details if it is a maximum, or else 0.
  double maximum(Index count, Index k) const {
    const auto modulus = [&](const double* row, Index at) {
      return row != nullptr ? std::abs(row[count + at]) : 0;
    };
    const double here = modulus(current, k);
    const double left = k > 0 ? modulus(current, k - 1) : modulus(before, count - 1);
    const double right = k + 1 < count ? modulus(current, k + 1) : modulus(after, 0);
    return here >= std::max(left, right) && here > std::min(left, right) ? here : 0;
  }
};

// For each group that has samples, calls visit(cell, track) for its cells and then done(group).
template <class Visit, class Done>
void sweep(const Gaze& gaze, const FrameSequence& film, const Geometry& geometry, Visit visit,
           Done done) {
  Group before(gaze, film, geometry), current = before, after = before;
  const Index size = geometry.group_frames();
  for (Index i = current.load(film.samples().start); current.frames > 0;) {
    i = after.load(i);
    for (std::size_t c = 0; c < current.cells.size(); ++c) {
      const Cell cell = current.cells[c];
      visit(cell, Track{before.find(current.first - size, cell), current.coefficients(c),
                        after.find(current.first + size, cell)});
    }
    done(current);
    std::swap(before, current);
    std::swap(current, after);
  }
}

// 4. The threshold of each level, from coarse to fine.
std::vector<double> thresholds(const Gaze& gaze, const FrameSequence& film,
                               const Geometry& geometry) {
  const auto levels = static_cast<std::size_t>(geometry.temporal);
  std::vector<double> least(levels, kInf), limits(levels, 0);
  const auto visit = [&](Cell, const Track& track) {
    for (std::size_t l = 0; l < levels; ++l) {
      for (Index count = Index{1} << l, k = 0; k < count; ++k) {
        const double maximum = track.maximum(count, k);
        if (maximum > 0) least[l] = std::min(least[l], maximum);
        limits[l] = std::max(limits[l], maximum);
      }
    }
  };
  sweep(gaze, film, geometry, visit, [](const Group&) {});
  for (std::size_t l = 0; l < levels; ++l) {
    limits[l] = geometry.settings.alpha * std::max(limits[l] - least[l], 0.0);
  }
  return limits;
}

// 5 and 6. Writes the cell's value in each frame of the group.
void reconstruct(const Track& track, const std::vector<double>& limits, FrameRule rule,
                 double* values) {
  values[0] = track.current[0];
  Index count = 1;
  for (const double limit : limits) {
    for (Index k = count - 1; k >= 0; --k) {
      const bool is_step = track.maximum(count, k) > limit;
      const double low = is_step && rule == FrameRule::kErase ? 0 : values[k];
      const double high = is_step == (rule == FrameRule::kKeep) ? track.current[count + k] : 0;
      values[2 * k] = (low + high) / 2;
      values[2 * k + 1] = (low - high) / 2;
    }
    count *= 2;
  }
}

// Calls visit(frame, cells) for each frame that is left with positive cells, in raster order.
template <class Visit>
void for_each_lit_frame(const Gaze& gaze, const FrameSequence& film, const Geometry& geometry,
                        Visit visit) {
  const std::vector<double> limits = thresholds(gaze, film, geometry);
  std::vector<std::vector<Cell>> lit(static_cast<std::size_t>(geometry.group_frames()));
  std::vector<double> values(lit.size());
  const auto collect = [&](Cell cell, const Track& track) {
    reconstruct(track, limits, geometry.settings.rule, values.data());
    for (std::size_t f = 0; f < lit.size(); ++f) {
      if (values[f] > 0) lit[f].push_back(cell);
    }
  };
  sweep(gaze, film, geometry, collect, [&](const Group& group) {
    Index frame = 0;
    for (std::vector<Cell>& cells : lit) {
      if (frame < group.frames && !cells.empty()) visit(group.first + frame, cells);
      cells.clear();
      ++frame;
    }
  });
}

// 7 and 8. A cell stands for the square of pixels that it projects to, and joins the first region
// that stays within region_deg with it.
void group_cells(const std::vector<Cell>& cells, const Geometry& geometry, Index block, Index frame,
                 std::vector<FrameRegion>& regions) {
  struct Merged {
    double top, left, right, rows = 0, columns = 0, count = 0;
  };
  std::vector<Merged> merged;
  const double size = geometry.cell_deg(), reach = geometry.settings.region_deg / size;
  Index open = 0;  // the regions before it lie too far above
  for (const Cell& cell : cells) {
    const double row = cell.first, column = cell.second;
    while (merged.begin() + open != merged.end() && row - merged.begin()[open].top > reach) ++open;
    auto home = std::find_if(merged.begin() + open, merged.end(), [&](const Merged& m) {
      return std::max(m.right, column) - std::min(m.left, column) <= reach;
    });
    if (home == merged.end()) home = merged.insert(home, {row, column, column});
    home->left = std::min(home->left, column);
    home->right = std::max(home->right, column);
    home->rows += row;
    home->columns += column;
    ++home->count;
  }
  for (const Merged& m : merged) {
    regions.push_back({block, frame, (m.columns / m.count + 0.5) * size,
                       (m.rows / m.count + 0.5) * size, m.count * size * size});
  }
}

}  // namespace

std::vector<FrameRegion> frame_regions(const Gaze& gaze, const FrameSettings& settings) {
  const Geometry geometry(settings);
  std::vector<FrameRegion> regions;
  for (Index b = 0; b < gaze.block_count; ++b) {
    const FrameSequence film(gaze, b, settings.frame_rate_hz);
    for_each_lit_frame(gaze, film, geometry, [&](Index frame, const std::vector<Cell>& cells) {
      group_cells(cells, geometry, b, frame, regions);
    });
  }
  return regions;
}

void detect_wavelet_frames(const Gaze& gaze, const FrameSettings& settings, std::uint8_t* labels) {
  const Geometry geometry(settings);
  std::fill_n(labels, gaze.size, kSaccade);
  for_each_item(static_cast<std::size_t>(gaze.block_count), 64 * gaze.size, [&](std::size_t b) {
    const FrameSequence film(gaze, static_cast<Index>(b), settings.frame_rate_hz);
    Index i = film.samples().start;
    for_each_lit_frame(gaze, film, geometry, [&](Index frame, const std::vector<Cell>&) {
      for (; i < film.samples().stop && film.frame(i) <= frame; ++i) {
        if (film.frame(i) == frame) labels[i] = kFixation;
      }
    });
  });
  label_loss(gaze, tracked_runs(gaze), labels);
}

}  // namespace gazecore
