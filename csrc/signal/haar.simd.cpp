// Plain loops, since the compiler finds each target's shuffles for both types of number.
#include <math.h>

#include "simd/vec.hpp"

namespace gazecore::simd::GAZECORE_TARGET {
namespace {

// Scaling before adding keeps the largest numbers from overflowing.
template <class T>
void butterfly(T a, T b, T& low, T& high) {
  constexpr T kRootHalf = static_cast<T>(0.70710678118654752440);
  low = a * kRootHalf + b * kRootHalf;
  high = a * kRootHalf - b * kRootHalf;
}

template <class T>
void split(const T* __restrict pairs, Index n, T* __restrict low, T* __restrict high) {
  for (Index i = 0; i < n; ++i) butterfly(pairs[2 * i], pairs[2 * i + 1], low[i], high[i]);
}

template <class T>
void merge(const T* __restrict low, const T* __restrict high, Index n, T* __restrict pairs) {
  for (Index i = 0; i < n; ++i) butterfly(low[i], high[i], pairs[2 * i], pairs[2 * i + 1]);
}

template <class T>
void rows(const T* a, const T* b, Index n, T* __restrict low, T* __restrict high) {
  for (Index i = 0; i < n; ++i) butterfly(a[i], b[i], low[i], high[i]);
}

// Each of the first `count` values becomes the sum of the `width` from it on.
GAZECORE_FLATTEN void sum_ahead(double* values, Index count, Index width) {
  for (Index step = 1; step < width; step *= 2) {
    for_each_vec(count + width - 2 * step, [&](Index i, auto part) {
      part.store(part.load(values + i) + part.load(values + i + step), values + i);
    });
  }
}

}  // namespace

void haar_split_f32(const float* pairs, Index n, float* low, float* high) {
  split(pairs, n, low, high);
}
void haar_split_f64(const double* pairs, Index n, double* low, double* high) {
  split(pairs, n, low, high);
}
void haar_merge_f32(const float* low, const float* high, Index n, float* pairs) {
  merge(low, high, n, pairs);
}
void haar_merge_f64(const double* low, const double* high, Index n, double* pairs) {
  merge(low, high, n, pairs);
}
void haar_rows_f32(const float* a, const float* b, Index n, float* low, float* high) {
  rows(a, b, n, low, high);
}
void haar_rows_f64(const double* a, const double* b, Index n, double* low, double* high) {
  rows(a, b, n, low, high);
}

void haar_speed(double* t, double* x, double* y, Index n, Index half, double min_step_s,
                double* __restrict speed) {
  sum_ahead(t, n + half, half);
  sum_ahead(x, n + half, half);
  sum_ahead(y, n + half, half);
  const double least = min_step_s * static_cast<double>(half);
  for (Index i = 0; i < n; ++i) {
    const double dt = t[i + half] - t[i], dx = x[i + half] - x[i], dy = y[i + half] - y[i];
    speed[i] = sqrt(dx * dx + dy * dy) / (dt > least ? dt : least);
  }
}

}  // namespace gazecore::simd::GAZECORE_TARGET
