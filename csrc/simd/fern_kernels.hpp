// The inner loops of the ferns. They join the table of kernels.hpp. A row is a bin, a slow frame or
// a row of training data.
#pragma once

#include <cstdint>

#include "gazecore/types.hpp"

namespace gazecore::simd {

using Byte = std::uint8_t;

// A vector for each row.
struct Field {
  const float *x, *y;

  Field operator+(Index shift) const { return {x + shift, y + shift}; }
};

// From running sums: gain times (the sum of the `width` values up to i, less that of those before).
using HaarStep = void(const double* sums, Index n, Index width, double gain, float* out);

// log_byte of gain * |a - b|, or of gain * |a| if b is null.
using LogLengths = void(Field a, Field b, Index n, float gain, Byte* out);

// The cosine of the angle between a and b, from 0 to 255.
using Cosines = void(Field a, Field b, Index n, Byte* out);

// The part of a along b - c, on a signed logarithmic scale about 128.
using Projections = void(Field a, Field b, Field c, Index n, Byte* out);

// a - b + 128, clamped; and the greater of a and b.
using ByteOperation = void(const Byte* a, const Byte* b, Index n, Byte* out);

// The mean of the `width` values from i on, given their running sums.
using ByteMeans = void(const std::int32_t* sums, Index n, Index width, Byte* out);

constexpr int kDepth = 6, kClasses = 8;

// A fern with its features found. It reads whole registers: up to 63 bytes past the end of a range.
struct BoundFern {
  const Byte* features[kDepth];
  Byte thresholds[kDepth];
  const std::int16_t* leaves;  // kClasses for each leaf
};

// Adds the ferns' leaves to the kClasses scores of each row from `first` to first + n; if
// `active` is not null, only where it is not zero.
using AddFerns = void(const BoundFern* ferns, Index count, Index first, Index n, const Byte* active,
                      std::int16_t* scores);

// For each class, its lead over the best other: 128, and 16 more for each log-odds. `uncertain` is
// 1 where the winner's is below `exit_margin`.
using Margins = void(const std::int16_t* scores, Index n, Byte exit_margin, Byte* const* leads,
                     Byte* uncertain);

// In each of n bins, sets the score of every class among `class_mask`, a bit for each, to that of
// the first of them plus its share. There are kClasses shares for every `stride` bins.
using AddSlowShares = void(const std::int16_t* shares, Index stride, unsigned class_mask, Index n,
                           std::int16_t* scores);

// Turns kClasses scores per row into probabilities.
using Softmax = void(const std::int16_t* scores, Index n, float* out);

// The probability of each row's chosen class.
using Confidences = void(const std::int16_t* scores, const Byte* chosen, Index n, float* out);

// Viterbi's recursion with least durations, on up to 60,000 bins of scores.
struct Trellis {
  std::int32_t gain[kClasses][kClasses];  // of a switch, from and to; at least kForbidden
  std::int32_t bias[kClasses];
  Index least[kClasses];  // bins
  int classes;            // 2 to kClasses
};
constexpr std::int32_t kForbidden = -(1 << 29);

constexpr std::int32_t kMaxEmission = 4096;  // of one bin: 16 log-odds, which keeps sums in range

// `path_score` and `entry` have kClasses to a bin. The first is the path score of the best
// labelling that has a long enough event of the class at the bin. The second is that of starting
// one after the bin, less the class's emission up to there; it must hold kForbidden for the
// greatest least duration before its start. `sums` gets each class's emission over all bins.
struct Lattice {
  std::int32_t *path_score, *entry, *sums;
};
using Viterbi = void(const Trellis& trellis, const std::int16_t* scores, Index n, Lattice out);

// Training. A histogram's bin holds the gradient of each class, and then its Hessian's diagonal.
constexpr int kHistogramBins = 64, kGradientFloats = 2 * kClasses;

// Adds each listed row's kGradientFloats to its bin, columns[k][row], of the k-th histogram.
using FillHistograms = void(const Byte* const* columns, Index count, const float* gradients,
                            const std::int32_t* rows, Index row_count, float* histograms);

// Takes `part` away from `whole`, and then swaps the two if asked to.
using SplitHistograms = void(float* whole, float* part, Index n, bool swap);

// Adds the gain of splitting this histogram after each of its bins: kClasses gains for each.
using AddGains = void(const float* histogram, float l2, float* gains);

// One of the paper's decisions (Decision::Kind), as 0 or 1.
using Decide = void(int kind, const float* p1, const float* p2, Index n, float t1, float t2,
                    Byte* out);

#define GAZECORE_FERN_KERNELS(KERNEL)       \
  KERNEL(HaarStep, haar_step)               \
  KERNEL(LogLengths, log_lengths)           \
  KERNEL(Cosines, cosines)                  \
  KERNEL(Projections, projections)          \
  KERNEL(ByteOperation, byte_differences)   \
  KERNEL(ByteOperation, byte_maxima)        \
  KERNEL(ByteMeans, byte_means)             \
  KERNEL(AddFerns, add_ferns)               \
  KERNEL(Margins, margins)                  \
  KERNEL(AddSlowShares, add_slow_shares)    \
  KERNEL(Softmax, softmax)                  \
  KERNEL(Confidences, confidences)          \
  KERNEL(Viterbi, viterbi)                  \
  KERNEL(FillHistograms, fill_histograms)   \
  KERNEL(SplitHistograms, split_histograms) \
  KERNEL(AddGains, add_gains)               \
  KERNEL(Decide, decide)

}  // namespace gazecore::simd
