// Each loop is plain and has no branch, so the compiler spreads it over the target's registers.
#include "ferns/model/quantise.hpp"
#include "simd/vec.hpp"

namespace gazecore::simd::GAZECORE_TARGET {

using namespace ferns;

void haar_step(const double* sums, Index n, Index width, double gain, float* __restrict out) {
  for (Index i = 0; i < n; ++i) {
    const double middle = sums[i - width];
    out[i] = static_cast<float>(((sums[i] - middle) - (middle - sums[i - 2 * width])) * gain);
  }
}

void log_lengths(Field a, Field b, Index n, float gain, Byte* __restrict out) {
  const float squared_gain = gain * gain;
  const auto of = [&](float x, float y) {
    return log_byte_of_square((x * x + y * y) * squared_gain);
  };
  if (b.x == nullptr) {
    for (Index i = 0; i < n; ++i) out[i] = of(a.x[i], a.y[i]);
  } else {
    for (Index i = 0; i < n; ++i) out[i] = of(a.x[i] - b.x[i], a.y[i] - b.y[i]);
  }
}

void cosines(Field a, Field b, Index n, Byte* __restrict out) {
  for (Index i = 0; i < n; ++i) out[i] = cosine_byte(a.x[i], a.y[i], b.x[i], b.y[i]);
}

void projections(Field a, Field b, Field c, Index n, Byte* __restrict out) {
  for (Index i = 0; i < n; ++i) {
    out[i] = projection_byte(a.x[i], a.y[i], b.x[i] - c.x[i], b.y[i] - c.y[i]);
  }
}

void byte_differences(const Byte* a, const Byte* b, Index n, Byte* __restrict out) {
  for (Index i = 0; i < n; ++i) out[i] = clamp_byte(a[i] - b[i] + 128);
}

void byte_maxima(const Byte* a, const Byte* b, Index n, Byte* __restrict out) {
  for (Index i = 0; i < n; ++i) out[i] = a[i] > b[i] ? a[i] : b[i];
}

void byte_means(const std::int32_t* sums, Index n, Index width, Byte* __restrict out) {
  const float share = 1 / static_cast<float>(width);
  for (Index i = 0; i < n; ++i) {
    const auto sum = static_cast<float>(sums[i + width] - sums[i]);
    out[i] = static_cast<Byte>(static_cast<std::int32_t>(sum * share));
  }
}

void decide(int kind, const float* p1, const float* p2, Index n, float t1, float t2,
            Byte* __restrict out) {
  // Every kind but the first two is "s1 p1 > s1 t1 and s2 p2 > s2 t2", where a test that is not
  // made has a sign of 0 and a limit below that.
  constexpr float kSigns[][2] = {{-1, 0}, {1, 0},  {-1, -1}, {1, 1},  {-1, 1},
                                 {1, -1}, {-1, 0}, {1, 0},   {0, -1}, {0, 1}};
  const float s1 = kSigns[kind][0], s2 = kSigns[kind][1];
  const float limit1 = s1 == 0 ? -1 : s1 * t1, limit2 = s2 == 0 ? -1 : s2 * t2;
  if (kind < 2) {
    for (Index i = 0; i < n; ++i) out[i] = s1 * fabsf(p1[i] - p2[i]) > limit1 ? 1 : 0;
  } else {
    for (Index i = 0; i < n; ++i) {
      out[i] = static_cast<Byte>((s1 * p1[i] > limit1 ? 1 : 0) & (s2 * p2[i] > limit2 ? 1 : 0));
    }
  }
}

}  // namespace gazecore::simd::GAZECORE_TARGET
