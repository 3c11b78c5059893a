// What the saliency kernels share: rows whose borders repeat, and the smoothing kernel.
#pragma once

#include "simd/pack.hpp"

namespace gazecore::simd::GAZECORE_TARGET {

// Row y of a plane, or the nearest that it has.
template <class Pixel>
const Pixel* row_of(const Plane& plane, Index y) {
  const Index within = y < 0 ? 0 : y < plane.height ? y : plane.height - 1;
  return static_cast<const Pixel*>(plane.pixels) + within * plane.width;
}

// out[i] = value(first + i) for n columns, of which one at least lies within [0, width). The others
// get the value of the nearest that does.
template <class Value>
void fill_row(Index first, Index n, Index width, float* __restrict out, Value value) {
  const Index start = first < 0 ? -first : 0, stop = width - first < n ? width - first : n;
  for (Index i = start; i < stop; ++i) out[i] = value(first + i);
  for (Index i = 0; i < start; ++i) out[i] = value(0);
  // NOLINTNEXTLINE(clang-analyzer-security.ArrayBound): it loses the caller's bound on n
  for (Index i = stop; i < n; ++i) out[i] = value(width - 1);
}

// Sixteen times the weighted mean.
template <class T>
T binomial(T a, T b, T c, T d, T e) {
  return (a + e) + ((b + d) * 4.0F + c * 6.0F);
}

}  // namespace gazecore::simd::GAZECORE_TARGET
