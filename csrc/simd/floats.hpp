// A register of floats, and what filters along rows of them need beyond arithmetic.
#pragma once

#include "simd/pack.hpp"

namespace gazecore::simd::GAZECORE_TARGET {

constexpr int kFloats = kRegisterBytes / 4;
using Floats = Pack<float, kFloats>;

inline void store_first(Floats value, Index lanes, float* to) {
  if (lanes >= kFloats) return store(value, to);
  for (int i = 0; i < lanes; ++i) to[i] = value[i];
}

// Calls filter(a, b, c, d, e) with the registers at p, p + 1, ..., p + 4.
template <class Filter>
Floats five_taps(const float* p, Filter filter) {
  const Floats a = load<Floats>(p), e = load<Floats>(p + 4);
#if defined(GAZECORE_IS_AVX2) && defined(__GNUC__) && !defined(GAZECORE_PLAIN_PACKS)
  // Each half of e continues that half of a, and a shuffle costs less than a load across two lines.
  const Floats c = _mm256_shuffle_ps(a, e, 0x4E);
  return filter(a, Floats(_mm256_shuffle_ps(a, c, 0x99)), c, Floats(_mm256_shuffle_ps(c, e, 0x99)),
                e);
#else
  return filter(a, load<Floats>(p + 1), load<Floats>(p + 2), load<Floats>(p + 3), e);
#endif
}

inline void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address);
#endif
}

}  // namespace gazecore::simd::GAZECORE_TARGET
