// The structure tensor from pixels to invariants in one pass. A strip of columns is walked from top
// to bottom with the last few rows of each stage, so nothing in between leaves the first cache.
#include "saliency/rows.hpp"
#include "simd/floats.hpp"

namespace gazecore::simd::GAZECORE_TARGET {
namespace {

constexpr Index kStrip = 144;
constexpr Index kPadded = kStrip + 16;  // for the smoothing's reach, in whole registers

// The invariants are written so that they share their products and sums.
struct Tensor {
  Floats xx, yy, tt, xy, xt, yt;

  Floats trace() const { return xx + (yy + tt); }
  Floats minor_x() const { return yy * tt - yt * yt; }
  Floats minors() const { return (xx * (yy + tt) - (xy * xy + xt * xt)) + minor_x(); }
  Floats determinant() const {
    return (xx * minor_x() + xy * xt * (yt * 2.0F)) - (tt * (xy * xy) + yy * (xt * xt));
  }
};

// Rounding can leave an invariant a little below zero. NaN stays.
Floats not_negative(Floats value) { return GAZECORE_WHERE_ABOVE(Floats{}, value, Floats{}, value); }

template <class Pixel>
class Strip {
 public:
  explicit Strip(const Neighbours& frames) : frames_(frames) {}

  // Calls emit(y, tensor_at) for each row, where tensor_at(i) is a register from column first + i.
  // Rows are made in pairs, which halves the reading of those above them.
  template <class Emit>
  void walk(Span rows, Index first, Index n, Emit emit) {
    for (Index y = rows.start - 2, step = 0; y < rows.stop + 2; y += 2, step ^= 1) {
      for (Index r = y < rows.start - 1 ? 0 : 2; r < 4; ++r) {
        const Pixel* row = row_of<Pixel>(frames_.now, y + r - 1);
        fill_row(first - 3, n + 6, frames_.now.width, grey_[step ^ (r / 2)][r % 2],
                 [row](Index x) { return static_cast<float>(row[x]); });
      }
      for (Index r = 0; r < 2; ++r) {
        const Pixel* before = row_of<Pixel>(frames_.before, y + r);
        const Pixel* after = row_of<Pixel>(frames_.after, y + r);
        fill_row(first - 2, n + 4, frames_.now.width, change_[r],
                 [before, after](Index x) { return static_cast<float>(after[x] - before[x]); });
      }
      smooth_down(step, n, y + 2, first);
      for (Index r = 0; r < 2 && y - 2 >= rows.start && y - 2 + r < rows.stop; ++r) {
        emit(y - 2 + r, [this, r](Index i) { return smooth_across(r, i); });
      }
    }
  }

 private:
  // Half for the central difference, and the root of the 256 that the two smoothings multiply by.
  static constexpr float kGain = (sizeof(Pixel) == 1 ? 1.0F / 255 : 1.0F) / 32;

  // Makes two rows of products, smooths them with the four above, and lets them replace the oldest.
  // The processor does not foresee a strip's short pieces of rows, so the next are asked for here,
  // a line at a time, to arrive during the arithmetic.
  void smooth_down(Index step, Index n, Index next_y, Index first) {
    const float* grey[4] = {grey_[step][0], grey_[step][1], grey_[step ^ 1][0], grey_[step ^ 1][1]};
    const Pixel* next[2][3];
    for (Index r = 0; r < 2; ++r) {
      next[r][0] = row_of<Pixel>(frames_.before, next_y + r) + first;
      next[r][1] = row_of<Pixel>(frames_.now, next_y + r + 1) + first;
      next[r][2] = row_of<Pixel>(frames_.after, next_y + r) + first;
    }
    const float time_gain = kGain * frames_.gain;
    for (Index i = 0, at = 0; i < n + 4; i += kFloats, ++at) {
      for (const Pixel* row : next[at % 2]) prefetch(row + (i < n ? i : n - 1));
      Floats slope[2][3];
      GAZECORE_UNROLL
      for (int r = 0; r < 2; ++r) {
        slope[r][0] = (load<Floats>(grey[r + 1] + i + 2) - load<Floats>(grey[r + 1] + i)) * kGain;
        slope[r][1] = (load<Floats>(grey[r + 2] + i + 1) - load<Floats>(grey[r] + i + 1)) * kGain;
        slope[r][2] = load<Floats>(change_[r] + i) * time_gain;
      }
      GAZECORE_UNROLL
      for (int c = 0; c < 6; ++c) {
        constexpr int kLeft[] = {0, 1, 2, 0, 0, 1}, kRight[] = {0, 1, 2, 1, 2, 2};
        Floats *older = products_[step][at][c], *newer = products_[step ^ 1][at][c];
        const Floats r0 = older[0], r1 = older[1], r2 = newer[0], r3 = newer[1];
        const Floats r4 = older[0] = slope[0][kLeft[c]] * slope[0][kRight[c]];
        const Floats r5 = older[1] = slope[1][kLeft[c]] * slope[1][kRight[c]];
        store(binomial(r0, r1, r2, r3, r4), columns_[0][c] + i);
        store(binomial(r1, r2, r3, r4, r5), columns_[1][c] + i);
      }
    }
  }

  Tensor smooth_across(Index r, Index i) const {
    const auto of = [&](int c) {
      const float* p = columns_[r][c] + i;
      return binomial(load<Floats>(p), load<Floats>(p + 1), load<Floats>(p + 2),
                      load<Floats>(p + 3), load<Floats>(p + 4));
    };
    return {of(0), of(1), of(2), of(3), of(4), of(5)};
  }

  // The first index of products_ and of grey_ is a pair of rows; the two take turns to be older.
  alignas(64) Floats products_[2][kPadded / kFloats][6][2] = {};
  alignas(64) float grey_[2][2][kPadded + 16] = {};
  alignas(64) float change_[2][kPadded] = {};
  alignas(64) float columns_[2][6][kPadded] = {};
  const Neighbours& frames_;
};

// Calls emit(y, first, n, tensor_at) for each row of each strip.
template <class Pixel, class Emit>
void for_each_row(const Neighbours& frames, Span rows, Span columns, Emit emit) {
  Strip<Pixel> strip(frames);
  for (Index first = columns.start; first < columns.stop; first += kStrip) {
    const Index n = columns.stop - first < kStrip ? columns.stop - first : kStrip;
    strip.walk(rows, first, n, [&](Index y, auto tensor_at) { emit(y, first, n, tensor_at); });
  }
}

template <class Emit>
void for_each_row(const Neighbours& frames, Span rows, Span columns, Emit emit) {
  if (frames.now.bytes) return for_each_row<std::uint8_t>(frames, rows, columns, emit);
  for_each_row<float>(frames, rows, columns, emit);
}

}  // namespace

GAZECORE_FLATTEN void tensor_rows(const Neighbours& frames, Span rows, float* h, float* s,
                                  float* k) {
  const Index width = frames.now.width;
  for_each_row(frames, rows, {0, width}, [=](Index y, Index first, Index n, auto tensor_at) {
    const Index at = y * width + first, next = y + 2 < rows.stop ? at + 2 * width : at;
    const auto write = [&](Index i, Index lanes) {
      const Tensor j = tensor_at(i);
      prefetch(h + next + i);
      prefetch(s + next + i);
      prefetch(k + next + i);
      store_first(j.trace(), lanes, h + at + i);
      store_first(not_negative(j.minors()), lanes, s + at + i);
      store_first(not_negative(j.determinant()), lanes, k + at + i);
    };
    Index i = 0;
    for (; i + kFloats <= n; i += kFloats) write(i, kFloats);
    if (i < n) write(i, n - i);
  });
}

GAZECORE_FLATTEN void saliency_rows(const Neighbours& frames, Span rows, Span columns, float* s,
                                    float* peaks) {
  // Where one eigenvalue is all there is, rounding leaves about 1e-7 of its square in S.
  constexpr float kRounding = 1e-5F;
  const Index width = frames.now.width;
  for (Index y = rows.start; y < rows.stop; ++y) peaks[y] = 0;
  for_each_row(frames, rows, columns, [=](Index y, Index first, Index n, auto tensor_at) {
    const auto saliency_at = [&](Index i) {
      const Tensor j = tensor_at(i);
      const Floats trace = j.trace(), minors = j.minors();
      return GAZECORE_WHERE_ABOVE(minors, trace * trace * kRounding, minors, Floats{});
    };
    float* out = s + y * width + first;
    const float* next = y + 2 < rows.stop ? out + 2 * width : out;
    Floats most{};
    Index i = 0;
    for (; i + kFloats <= n; i += kFloats) {
      const Floats value = saliency_at(i);
      prefetch(next + i);
      store(value, out + i);
      most = GAZECORE_WHERE_ABOVE(value, most, value, most);
    }
    if (i < n) store_first(saliency_at(i), n - i, out + i);
    float peak = peaks[y];
    for (; i < n; ++i) peak = out[i] > peak ? out[i] : peak;
    for (int lane = 0; lane < kFloats; ++lane) peak = most[lane] > peak ? most[lane] : peak;
    peaks[y] = peak;
  });
}

}  // namespace gazecore::simd::GAZECORE_TARGET
