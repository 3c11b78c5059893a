// The inner loops of the Haar transforms and of the densest centre; kernels.hpp lists them.
#pragma once

#include "gazecore/types.hpp"

namespace gazecore::simd {

// No two arrays of a Haar kernel overlap, but for inputs.

// The sums and the differences of n pairs of neighbours, over the root of two.
template <class T>
using HaarSplit = void(const T* pairs, Index n, T* low, T* high);

// Its inverse, which writes 2 n values.
template <class T>
using HaarMerge = void(const T* low, const T* high, Index n, T* pairs);

// The same for pairs that lie in two rows. It is its own inverse.
template <class T>
using HaarRows = void(const T* a, const T* b, Index n, T* low, T* high);

// The undecimated Haar modulus as a speed: at i, the distance from the mean position of the `half`
// samples from i on to that of the next `half`, over the time between the two means, which is taken
// to be at least min_step_s. `half` is a power of two. Overwrites n + 2 half - 1 samples.
using HaarSpeed = void(double* t, double* x, double* y, Index n, Index half, double min_step_s,
                       double* speed);

// The sum of the weights of the points whose squared distance from (x0, y0) is below `limit`.
using WeightWithin = double(const double* x, const double* y, const double* weight, Index n,
                            double x0, double y0, double limit);

// Judges points from anywhere in a box. Sums the weights of those whose squared distance is sure to
// be below `limit`, and of those for which it may be, and moves the latter to the front.
struct Edges {
  double left, right, top, bottom;
};
struct Sifted {
  double sure, doubtful;
  Index count;
};
using SiftPoints = Sifted(double* x, double* y, double* weight, Index n, Edges box, double limit);

#define GAZECORE_WAVELET_KERNELS(KERNEL)    \
  KERNEL(HaarSplit<float>, haar_split_f32)  \
  KERNEL(HaarSplit<double>, haar_split_f64) \
  KERNEL(HaarMerge<float>, haar_merge_f32)  \
  KERNEL(HaarMerge<double>, haar_merge_f64) \
  KERNEL(HaarRows<float>, haar_rows_f32)    \
  KERNEL(HaarRows<double>, haar_rows_f64)   \
  KERNEL(HaarSpeed, haar_speed)             \
  KERNEL(SiftPoints, sift_points)           \
  KERNEL(WeightWithin, weight_within)

}  // namespace gazecore::simd
