// The inner loops of video saliency. They join the table of kernels.hpp.
#pragma once

#include <cstdint>

#include "gazecore/types.hpp"

namespace gazecore::simd {

// Rows of grey with no gap between them: bytes in which 255 is white, or floats in which 1 is.
struct Plane {
  const void* pixels;
  bool bytes;
  Index width, height;
};

// Three planes of one size and type, a frame apart. The derivative in time is multiplied by `gain`.
struct Neighbours {
  Plane before, now, after;
  float gain;
};

// How far the structure tensor reads around a pixel. Outside a plane its border repeats.
constexpr Index kTensorReach = 3;

// H, S and K for these rows. The outputs are whole planes.
using TensorRows = void(const Neighbours& frames, Span rows, float* h, float* s, float* k);

// S for these rows and columns, or 0 where it is rounding error or not finite, and the greatest
// value of each row. `s` is a whole plane, and `peaks` has a value for each of its rows.
using SaliencyRows = void(const Neighbours& frames, Span rows, Span columns, float* s,
                          float* peaks);

// These rows of the plane smoothed by [1 4 6 4 1] / 16 both ways, at its even rows and columns.
// `out` is a whole plane, (width + 1) / 2 wide.
using HalveRows = void(const Plane& plane, Span rows, float* out);

// out = (a + 2 b + c) / 4.
using Blend = void(const float* a, const float* b, const float* c, Index n, float* out);

#define GAZECORE_SALIENCY_KERNELS(KERNEL) \
  KERNEL(TensorRows, tensor_rows)         \
  KERNEL(SaliencyRows, saliency_rows)     \
  KERNEL(HalveRows, halve_rows)           \
  KERNEL(Blend, blend)

}  // namespace gazecore::simd
