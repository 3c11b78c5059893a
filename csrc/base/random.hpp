// Seeded random numbers. The standard library's distributions differ between platforms.
#pragma once

#include <cmath>
#include <cstdint>

#include "gazecore/types.hpp"

namespace gazecore {

// SplitMix64. Generators with one seed and different streams are independent.
class Random {
 public:
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0) : state_(mix(mix(seed) + stream)) {}

  std::uint64_t next() { return mix(state_ += 0x9E3779B97F4A7C15); }

  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * static_cast<double>(next() >> 11) * 0x1p-53;
  }
  bool chance(double probability) { return uniform() < probability; }
  Index below(Index stop) { return static_cast<Index>(uniform(0, static_cast<double>(stop))); }
  double exponential() { return -std::log(1 - uniform()); }
  double normal() {
    const double radius = std::sqrt(2 * exponential());
    return radius * std::cos(uniform(0, 2 * kPi));
  }

 private:
  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
    return z ^ (z >> 31);
  }

  std::uint64_t state_;
};

}  // namespace gazecore
