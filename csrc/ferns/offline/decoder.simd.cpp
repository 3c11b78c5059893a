#include "simd/pack.hpp"

namespace gazecore::simd::GAZECORE_TARGET {

namespace {

constexpr int kWidth = kRegisterBytes / 4 < kClasses ? kRegisterBytes / 4 : kClasses;
constexpr Index kParts = kClasses / kWidth;
using Ints = Pack<std::int32_t, kWidth>;

Ints greater(Ints a, Ints b) { return GAZECORE_WHERE_ABOVE(a, b, a, b); }

// The greatest of(c) from kFirst to kStop. A tree of pairs shortens the dependency chain between
// bins.
template <int kFirst, int kStop, class Of>
Ints greatest_of(Of of) {
  if constexpr (kStop - kFirst == 1) {
    return of(kFirst);
  } else {
    constexpr int kMiddle = (kFirst + kStop) / 2;
    return greater(greatest_of<kFirst, kMiddle>(of), greatest_of<kMiddle, kStop>(of));
  }
}

template <int kCount>
GAZECORE_FLATTEN void recurse(const Trellis& trellis, const std::int16_t* scores, Index n,
                              Lattice out) {
  const Trellis t = trellis;
  // Adding these leaves one class's lane as it is, and masks out the others.
  std::int32_t only[kClasses][kClasses];
  for (int c = 0; c < kClasses * kClasses; ++c)
    only[c / kClasses][c % kClasses] = c / kClasses == c % kClasses ? 0 : 2 * kForbidden;

  // The emissions of a stretch are first copied to where its path scores will go, in a loop that
  // the compiler vectorises.
  constexpr Index kStretch = 128;
  Ints sums[kParts] = {}, best[kParts] = {};
  for (Index first = 0; first < n; first += kStretch) {
    const Index stop = n < first + kStretch ? n : first + kStretch;
    for (Index k = first * kClasses; k < stop * kClasses; ++k) out.path_score[k] = scores[k];
    for (Index i = first; i < stop; ++i) {
      std::int32_t* path_score = out.path_score + i * kClasses;
      for (Index p = 0; p < kParts; ++p) {
        const Ints emission = load<Ints>(path_score + p * kWidth) + load<Ints>(t.bias + p * kWidth);
        const Ints most = Ints{} + kMaxEmission;
        sums[p] =
            sums[p] + greater(GAZECORE_WHERE_ABOVE(emission, most, most, emission), Ints{} - most);
        best[p] = greater(best[p], greatest_of<0, kCount>([&](int c) {
                            const Index at = (i - t.least[c]) * kClasses + p * kWidth;
                            return load<Ints>(out.entry + at) + load<Ints>(only[c] + p * kWidth);
                          }));
        store(best[p] + sums[p], path_score + p * kWidth);
      }
      for (Index p = 0; p < kParts; ++p) {
        const Ints arrival = greatest_of<0, kCount>(
            [&](int c) { return load<Ints>(t.gain[c] + p * kWidth) + path_score[c]; });
        store(arrival - sums[p], out.entry + i * kClasses + p * kWidth);
      }
    }
  }
  for (Index p = 0; p < kParts; ++p) store(sums[p], out.sums + p * kWidth);
}

}  // namespace

void viterbi(const Trellis& trellis, const std::int16_t* scores, Index n, Lattice out) {
  constexpr Viterbi* kByCount[] = {recurse<2>, recurse<3>, recurse<4>, recurse<5>,
                                   recurse<6>, recurse<7>, recurse<8>};
  kByCount[trellis.classes - 2](trellis, scores, n, out);
}

}  // namespace gazecore::simd::GAZECORE_TARGET
