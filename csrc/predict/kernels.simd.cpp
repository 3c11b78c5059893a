#include "simd/pack.hpp"

namespace gazecore::simd::GAZECORE_TARGET {
namespace {

template <int kWidth>
GAZECORE_FLATTEN void dense_of(const float* in, Index count, const float* weights, float* out) {
  constexpr int kEach = kRegisterBytes / 4, kParts = kWidth / kEach < 8 ? kWidth / kEach : 8;
  using Floats = Pack<float, kEach>;
  // Most inputs of a hidden layer are zero, and their rows need not be read.
  std::uint8_t rows[256];
  Index used = 0;
  for (Index i = 0; i < count; ++i) {
    rows[used] = static_cast<std::uint8_t>(i);
    used += (load<std::uint32_t>(in + i) << 1) != 0 ? 1 : 0;
  }
  for (Index first = 0; first < kWidth; first += Index{kParts} * kEach) {
    Floats sums[kParts] = {};
    for (Index k = 0; k < used; ++k) {
      const float* row = weights + Index{rows[k]} * kWidth + first;
      for (Index p = 0; p < kParts; ++p)
        sums[p] = sums[p] + load<Floats>(row + p * kEach) * in[rows[k]];
    }
    for (Index p = 0; p < kParts; ++p) store(sums[p], out + first + p * kEach);
  }
}

}  // namespace

void dense(const float* in, Index count, const float* weights, Index width, float* out) {
  width == 16 ? dense_of<16>(in, count, weights, out) : dense_of<64>(in, count, weights, out);
}

void add_curvature(const float* x, const float* y, float weight, float kept,
                   float* __restrict matrix) {
  constexpr int kEach = kRegisterBytes / 4;
  using Floats = Pack<float, kEach>;
  for (Index i = 0; i < 16; ++i) {
    for (Index j = 0; j < 16; j += kEach) {
      // The constant keeps an element that nothing adds to from fading into denormal numbers.
      const Floats added =
          load<Floats>(x + j) * (weight * x[i]) + load<Floats>(y + j) * (weight * y[i]) + 1e-20F;
      store(load<Floats>(matrix + 16 * i + j) * kept + added, matrix + 16 * i + j);
    }
  }
}

// Four sums of each kind, however wide the registers are.
Products offset_products(const Offsets& p, const double* w) {
  constexpr int kEach = kRegisterBytes < 32 ? 2 : 4, kParts = 4 / kEach;
  using Doubles = Pack<double, kEach>;
  Doubles sums[5][kParts] = {};
  Index i = 0;
  for (; i + 4 <= p.count; i += 4) {
    for (Index k = 0; k < kParts; ++k) {
      const Doubles x = load<Doubles>(p.x + i + k * kEach) - p.x0,
                    y = load<Doubles>(p.y + i + k * kEach) - p.y0,
                    weight = load<Doubles>(w + i + k * kEach);
      sums[0][k] = sums[0][k] + weight * x;
      sums[1][k] = sums[1][k] + weight * y;
      sums[2][k] = sums[2][k] + x * x;
      sums[3][k] = sums[3][k] + x * y;
      sums[4][k] = sums[4][k] + y * y;
    }
  }
  const auto total = [&](int kind) {
    const auto lane = [&](int k) -> double { return sums[kind][k / kEach][k % kEach]; };
    return (lane(0) + lane(2)) + (lane(1) + lane(3));
  };
  Products out{total(0), total(1), total(2), total(3), total(4)};
  for (; i < p.count; ++i) {
    const double x = p.x[i] - p.x0, y = p.y[i] - p.y0;
    out = {out.x + w[i] * x, out.y + w[i] * y, out.xx + x * x, out.xy + x * y, out.yy + y * y};
  }
  return out;
}

void add_offsets(const Offsets& p, double x, double y, double* __restrict w) {
  const Offsets rows = p;
  for (Index i = 0; i < rows.count; ++i)
    w[i] += (rows.x[i] - rows.x0) * x + (rows.y[i] - rows.y0) * y;
}

}  // namespace gazecore::simd::GAZECORE_TARGET
