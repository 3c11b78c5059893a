#include "simd/math.hpp"

namespace gazecore::simd::GAZECORE_TARGET {

// With z = (t0 - t) / b, s = 1 / (1 + exp(z)) and g = s (1 - s), the paper's derivatives by a, t0
// and b are s, -(a / b) g and (a / b) g z. The constant factors are applied after summing.
GAZECORE_FLATTEN NormalEquations logistic_system(const double* t, const double* angle, Index n,
                                                 double a, double t0, double b) {
  constexpr double kFlat = 60;  // beyond this z the curve is flat to the last bit
  Vec ss = 0.0, sg = 0.0, sh = 0.0, gg = 0.0, gh = 0.0, hh = 0.0;
  Vec sr = 0.0, gr = 0.0, hr = 0.0, rr = 0.0;
  const Vec rate = 1 / b;
  for_each_vec(n, [&](Index i, auto part) {
    const Vec z = min(max((t0 - part.load(t + i)) * rate, -kFlat), kFlat);
    const Ratio e = exp_ratio(z);
    const Vec s = part.padded(e.bottom / (e.bottom + e.top), 0.0);
    const Vec g = s * (1.0 - s), h = g * z, r = part.load(angle + i) - a * s;
    ss += s * s;
    sg += s * g;
    sh += s * h;
    gg += g * g;
    gh += g * h;
    hh += h * h;
    sr += s * r;
    gr += g * r;
    hr += h * r;
    rr += r * r;
  });
  const double k = a / b, k2 = k * k;
  return {sum(ss),      -k * sum(sg), k * sum(sh),  k2 * sum(gg), -k2 * sum(gh),
          k2 * sum(hh), sum(sr),      -k * sum(gr), k * sum(hr),  sum(rr)};
}

}  // namespace gazecore::simd::GAZECORE_TARGET
