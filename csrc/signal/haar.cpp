#include "gazecore/haar.hpp"

#include <memory>
#include <string>
#include <type_traits>

#include "base/parallel.hpp"
#include "simd/kernels.hpp"

namespace gazecore {
namespace {

// A piece of a signal goes through several levels at once, while it is in the first cache.
constexpr Index kPiece = 2048;
constexpr int kLevelsAtOnce = 8;

template <class T>
using Buffer = std::unique_ptr<T[]>;

template <class T>
Buffer<T> buffer(Index size) {
  return Buffer<T>(new T[static_cast<std::size_t>(size)]);
}

// What is left of a length after so many levels.
Index halved(Index size, int levels) { return size == 0 ? 0 : ((size - 1) >> levels) + 1; }

// One level along the first axis of `count` rows of `width` values.
template <class T>
struct Level {
  simd::HaarSplit<T>* split_pairs;
  simd::HaarMerge<T>* merge_pairs;
  simd::HaarRows<T>* rows;

  static Level in_use() {
    const simd::Kernels& k = simd::kernels();
    if constexpr (std::is_same_v<T, float>) {
      return {k.haar_split_f32, k.haar_merge_f32, k.haar_rows_f32};
    } else {
      return {k.haar_split_f64, k.haar_merge_f64, k.haar_rows_f64};
    }
  }

  void split(const T* values, Index count, Index width, T* low, T* high) const {
    const Index paired = width == 1 ? count / 2 : 0;
    split_pairs(values, paired, low, high);
    for (Index i = paired; 2 * i < count; ++i) {
      const T* a = values + 2 * i * width;
      rows(a, 2 * i + 1 < count ? a + width : a, width, low + i * width, high + i * width);
    }
  }

  // `spare` holds `width` values.
  void merge(const T* low, const T* high, Index count, Index width, T* values, T* spare) const {
    const Index paired = width == 1 ? count / 2 : 0;
    merge_pairs(low, high, paired, values);
    for (Index i = paired; 2 * i < count; ++i) {
      T* a = values + 2 * i * width;
      rows(low + i * width, high + i * width, width, a, 2 * i + 1 < count ? a + width : spare);
    }
  }
};

// The transform along the frames, each of `width` values.
template <class T>
class Temporal {
 public:
  explicit Temporal(const HaarPlan& plan)
      : frames_(plan.frames),
        width_(plan.rows * plan.columns),
        levels_(plan.temporal_levels),
        at_once_(width_ == 1 ? kLevelsAtOnce : 1),
        piece_(width_ == 1 ? kPiece : 2 * (kPiece / width_ + 1)),
        bands_(haar_bands({frames_, 1, width_, levels_, 0})) {}

  Index size() const { return bands_.back().offset + bands_.back().size(); }

  // `values` are the approximation after `done` levels.
  void forward(const T* values, T* out, int done = 0) const {
    const int next = std::min(done + at_once_, levels_);
    const Buffer<T> held = buffer<T>(next < levels_ ? halved(frames_, next) * width_ : 0);
    T* coarse = next < levels_ ? held.get() : out;
    for_each_piece(done, [&](Index first, Index count) {
      T scratch[2][kPiece / 2];
      const T* fine = values + first * width_;
      for (int l = 1; done + l <= next; ++l) {
        const Index at = (first >> l) * width_;
        T* low = done + l == next ? coarse + at : scratch[l % 2];
        level_.split(fine, halved(count, l - 1), width_, low, out + detail(done + l) + at);
        fine = low;
      }
    });
    if (next < levels_) forward(coarse, out, next);
  }

  // `in` points to each band.
  void inverse(const T* const* in, T* values, int done = 0) const {
    const int next = std::min(done + at_once_, levels_);
    const Buffer<T> held = buffer<T>(next < levels_ ? halved(frames_, next) * width_ : 0);
    if (next < levels_) inverse(in, held.get(), next);
    const T* coarse = next < levels_ ? held.get() : in[0];
    for_each_piece(done, [&](Index first, Index count) {
      T scratch[2][kPiece / 2];
      const Buffer<T> spare = count < piece_ ? buffer<T>(width_) : nullptr;
      const T* low = coarse + (first >> (next - done)) * width_;
      for (int l = next - done; l > 0; --l) {
        T* fine = l == 1 ? values + first * width_ : scratch[l % 2];
        const T* high = in[levels_ + 1 - done - l] + (first >> l) * width_;
        level_.merge(low, high, halved(count, l - 1), width_, fine, spare.get());
        low = fine;
      }
    });
  }

 private:
  Index detail(int level) const { return bands_.end()[-level].offset; }

  template <class Body>
  void for_each_piece(int level, Body body) const {
    const Index count = halved(frames_, level);
    run_tasks((count + piece_ - 1) / piece_, count * width_,
              [&](Index i) { body(i * piece_, std::min(piece_, count - i * piece_)); });
  }

  Index frames_, width_;
  int levels_, at_once_;
  Index piece_;
  std::vector<HaarBand> bands_;
  Level<T> level_ = Level<T>::in_use();
};

// The transform within each frame of one temporal band, whose spatial bands begin at `bands`.
template <class T>
class Spatial {
 public:
  Spatial(const HaarPlan& plan, const HaarBand* bands) : plan_(plan), bands_(bands) {}

  void forward(const T* values, T* out, int level = 1) const {
    const HaarBand* detail = details(level);
    const bool is_last = level == plan_.spatial_levels;
    const Buffer<T> held = buffer<T>(is_last ? 0 : detail->size());
    T* coarse = is_last ? out + bands_->offset : held.get();
    for_each_pair(level, [&](Index fine, Index rows, Index columns, Index at, T* low, T* high) {
      level_.split(values + fine, rows, columns, low, high);
      level_.split(low, columns, 1, coarse + at, out + detail[1].offset + at);
      level_.split(high, columns, 1, out + detail[0].offset + at, out + detail[2].offset + at);
    });
    if (!is_last) forward(coarse, out, level + 1);
  }

  // `in` points to each of those bands.
  void inverse(const T* const* in, T* values, int level = 1) const {
    const T* const* detail = in + (details(level) - bands_);
    const bool is_last = level == plan_.spatial_levels;
    const Buffer<T> held = buffer<T>(is_last ? 0 : details(level)->size());
    if (!is_last) inverse(in, held.get(), level + 1);
    const T* coarse = is_last ? in[0] : held.get();
    for_each_pair(level, [&](Index fine, Index rows, Index columns, Index at, T* low, T* high) {
      T* spare = high + columns;
      level_.merge(coarse + at, detail[1] + at, columns, 1, low, spare);
      level_.merge(detail[0] + at, detail[2] + at, columns, 1, high, spare);
      level_.merge(low, high, rows, columns, values + fine, spare);
    });
  }

 private:
  const HaarBand* details(int level) const {
    return bands_ + 1 + 3 * Index{plan_.spatial_levels - level};
  }

  // Calls body(fine, rows, columns, at, low, high) for each pair of rows, or odd last row, that
  // begins at `fine` and whose coefficients begin at `at` in each band. `low` is scratch for one
  // row and `high` for two.
  template <class Body>
  void for_each_pair(int level, Body body) const {
    const HaarBand& band = *details(level);
    const Index rows = halved(plan_.rows, level - 1), columns = halved(plan_.columns, level - 1);
    const Index pairs = band.frames * band.rows, batch = kChunk / (columns + 1) + 1;
    run_tasks((pairs + batch - 1) / batch, 4 * band.size(), [&](Index task) {
      const Buffer<T> scratch = buffer<T>(3 * columns);
      for (Index i = task * batch; i < std::min((task + 1) * batch, pairs); ++i) {
        const Index row = 2 * (i % band.rows);
        body((i / band.rows * rows + row) * columns, std::min<Index>(2, rows - row), columns,
             i * band.columns, scratch.get(), scratch.get() + columns);
      }
    });
  }

  const HaarPlan& plan_;
  const HaarBand* bands_;
  Level<T> level_ = Level<T>::in_use();
};

// Calls visit(spatial, first, offset) for each temporal band, whose spatial bands begin with number
// `first`, and whose whole frames would begin at `offset`.
template <class T, class Visit>
void for_each_temporal_band(const HaarPlan& plan, Visit visit) {
  const std::vector<HaarBand> bands = haar_bands(plan);
  const std::size_t each = 1 + 3 * static_cast<std::size_t>(plan.spatial_levels);
  Index offset = 0;
  for (std::size_t b = 0; b < bands.size(); b += each) {
    visit(Spatial<T>(plan, &bands[b]), b, offset);
    offset += bands[b].frames * plan.rows * plan.columns;
  }
}

template <class T>
void forward(const T* values, const HaarPlan& plan, T* out) {
  const Index size = haar_size(plan);
  if (size == 0) return;
  const Temporal<T> temporal(plan);
  const bool in_time = plan.temporal_levels > 0;
  if (plan.spatial_levels == 0) {
    return in_time ? temporal.forward(values, out) : void(std::copy_n(values, size, out));
  }
  const Buffer<T> between = buffer<T>(in_time ? temporal.size() : 0);
  if (in_time) temporal.forward(values, between.get());
  for_each_temporal_band<T>(plan, [&](const Spatial<T>& spatial, std::size_t, Index offset) {
    spatial.forward(in_time ? between.get() + offset : values, out);
  });
}

template <class T>
void inverse(const T* const* in, const HaarPlan& plan, T* values) {
  const Index size = haar_size(plan);
  if (size == 0) return;
  const Temporal<T> temporal(plan);
  const bool in_time = plan.temporal_levels > 0;
  if (plan.spatial_levels == 0) {
    return in_time ? temporal.inverse(in, values) : void(std::copy_n(in[0], size, values));
  }
  const Buffer<T> between = buffer<T>(in_time ? temporal.size() : 0);
  std::vector<const T*> rebuilt;
  for_each_temporal_band<T>(plan, [&](const Spatial<T>& spatial, std::size_t first, Index offset) {
    T* frames = in_time ? between.get() + offset : values;
    spatial.inverse(in + first, frames);
    rebuilt.push_back(frames);
  });
  if (in_time) temporal.inverse(rebuilt.data(), values);
}

template <class T>
void inverse_packed(const T* coefficients, const HaarPlan& plan, T* values) {
  std::vector<const T*> bands;
  for (const HaarBand& band : haar_bands(plan)) bands.push_back(coefficients + band.offset);
  inverse(bands.data(), plan, values);
}

void require_valid(const HaarPlan& plan) {
  for (const int levels : {plan.temporal_levels, plan.spatial_levels}) {
    if (levels >= 0 && levels <= kMaxHaarLevels) continue;
    throw Error("levels must be from 0 to " + std::to_string(kMaxHaarLevels) + ", got " +
                std::to_string(levels));
  }
  double most = 1;
  for (const Index length : {plan.frames, plan.rows, plan.columns}) {
    if (length < 0) throw Error("a length must not be negative, got " + std::to_string(length));
    most *= static_cast<double>(length) + 2 * kMaxHaarLevels;
  }
  if (most > static_cast<double>(std::numeric_limits<Index>::max()) / 4) {
    throw Error("the array is too large for a Haar transform");
  }
}

}  // namespace

std::vector<HaarBand> haar_bands(const HaarPlan& plan) {
  require_valid(plan);
  std::vector<HaarBand> bands;
  Index offset = 0;
  for (int t = plan.temporal_levels + 1; t > 0; --t) {
    const auto add = [&](int level) {
      bands.push_back({offset, halved(plan.frames, std::min(t, plan.temporal_levels)),
                       halved(plan.rows, level), halved(plan.columns, level)});
      offset += bands.back().size();
    };
    add(plan.spatial_levels);
    for (int k = 3 * plan.spatial_levels; k > 0; --k) add((k + 2) / 3);
  }
  return bands;
}

Index haar_size(const HaarPlan& plan) {
  const HaarBand last = haar_bands(plan).back();
  return last.offset + last.size();
}

void haar(const float* values, const HaarPlan& plan, float* coefficients) {
  forward(values, plan, coefficients);
}
void haar(const double* values, const HaarPlan& plan, double* coefficients) {
  forward(values, plan, coefficients);
}
void inverse_haar(const float* coefficients, const HaarPlan& plan, float* values) {
  inverse_packed(coefficients, plan, values);
}
void inverse_haar(const double* coefficients, const HaarPlan& plan, double* values) {
  inverse_packed(coefficients, plan, values);
}
void inverse_haar(const float* const* bands, const HaarPlan& plan, float* values) {
  inverse(bands, plan, values);
}
void inverse_haar(const double* const* bands, const HaarPlan& plan, double* values) {
  inverse(bands, plan, values);
}

}  // namespace gazecore
