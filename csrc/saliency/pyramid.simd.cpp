// Each loop is plain and has no branch, so the compiler spreads it over the target's registers.
#include "saliency/rows.hpp"

namespace gazecore::simd::GAZECORE_TARGET {
namespace {

// Bytes are summed as whole numbers, which is exact and fills twice the lanes.
float down(const std::uint8_t* const* r, Index x) {
  return static_cast<std::uint16_t>(r[0][x] + r[4][x] + 4 * (r[1][x] + r[3][x]) + 6 * r[2][x]);
}

float down(const float* const* r, Index x) {
  return binomial(r[0][x], r[1][x], r[2][x], r[3][x], r[4][x]);
}

template <class Pixel>
void halve_row(const Plane& plane, Index y, float* __restrict out) {
  constexpr Index kPiece = 512;
  constexpr float kGain = (sizeof(Pixel) == 1 ? 1.0F / 255 : 1.0F) / 256;
  const Pixel* rows[5];
  for (Index i = 0; i < 5; ++i) rows[i] = row_of<Pixel>(plane, 2 * y + i - 2);
  const Index width = (plane.width + 1) / 2;
  for (Index first = 0; first < width; first += kPiece) {
    const Index n = width - first < kPiece ? width - first : kPiece;
    float sums[2 * kPiece + 4], even[kPiece + 2], odd[kPiece + 2];
    fill_row(2 * first - 2, 2 * (n + 2), plane.width, sums, [&](Index x) { return down(rows, x); });
    for (Index i = 0; i < n + 2; ++i) {
      even[i] = sums[2 * i];
      odd[i] = sums[2 * i + 1];
    }
    for (Index i = 0; i < n; ++i) {
      out[first + i] = binomial(even[i], odd[i], even[i + 1], odd[i + 1], even[i + 2]) * kGain;
    }
  }
}

}  // namespace

GAZECORE_FLATTEN void halve_rows(const Plane& plane, Span rows, float* out) {
  for (Index y = rows.start; y < rows.stop; ++y) {
    float* row = out + y * ((plane.width + 1) / 2);
    plane.bytes ? halve_row<std::uint8_t>(plane, y, row) : halve_row<float>(plane, y, row);
  }
}

void blend(const float* a, const float* b, const float* c, Index n, float* __restrict out) {
  for (Index i = 0; i < n; ++i) out[i] = ((a[i] + c[i]) + (b[i] + b[i])) * 0.25F;
}

}  // namespace gazecore::simd::GAZECORE_TARGET
