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

inline void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address);
#endif
}

}  // namespace gazecore::simd::GAZECORE_TARGET
