#include "simd/pack.hpp"

namespace gazecore::simd::GAZECORE_TARGET {
namespace {

constexpr int kFloats = kRegisterBytes / 4 < kClasses ? kRegisterBytes / 4 : kClasses;
constexpr Index kParts = kClasses / kFloats;
using Floats = Pack<float, kFloats>;

}  // namespace

void fill_histograms(const Byte* const* columns, Index count, const float* gradients,
                     const std::int32_t* rows, Index row_count, float* histograms) {
  for (Index r = 0; r < row_count; ++r) {
    const Index row = rows[r];
    Floats gradient[2 * kParts];
    for (Index p = 0; p < 2 * kParts; ++p) {
      gradient[p] = load<Floats>(gradients + row * kGradientFloats + p * kFloats);
    }
    for (Index k = 0; k < count; ++k) {
      float* bin = histograms + (k * kHistogramBins + columns[k][row]) * kGradientFloats;
      for (Index p = 0; p < 2 * kParts; ++p) {
        store(load<Floats>(bin + p * kFloats) + gradient[p], bin + p * kFloats);
      }
    }
  }
}

void split_histograms(float* whole, float* part, Index n, bool swap) {
  for (Index i = 0; i < n; i += kFloats) {
    const Floats counted = load<Floats>(part + i), rest = load<Floats>(whole + i) - counted;
    store(swap ? counted : rest, whole + i);
    if (swap) store(rest, part + i);
  }
}

// A leaf's gain is gradient^2 / (Hessian + l2), summed over the classes. The gains are kept
// per class, so that every target adds them up in the same order.
void add_gains(const float* histogram, float l2, float* gains) {
  for (Index p = 0; p < kParts; ++p) {
    const float* part = histogram + p * kFloats;
    Floats all_g{}, all_h{}, g{}, h{};
    for (Index b = 0; b < kHistogramBins; ++b) {
      all_g = all_g + load<Floats>(part + b * kGradientFloats);
      all_h = all_h + load<Floats>(part + b * kGradientFloats + kClasses);
    }
    for (Index b = 0; b < kHistogramBins; ++b) {
      g = g + load<Floats>(part + b * kGradientFloats);
      h = h + load<Floats>(part + b * kGradientFloats + kClasses);
      const Floats rest = all_g - g, left = h + l2, right = all_h - h + l2;
      float* gain = gains + b * kClasses + p * kFloats;
      store(load<Floats>(gain) + (g * g * right + rest * rest * left) / (left * right), gain);
    }
  }
}

}  // namespace gazecore::simd::GAZECORE_TARGET
