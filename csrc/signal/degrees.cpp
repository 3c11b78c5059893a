#include "base/parallel.hpp"
#include "gazecore/signal.hpp"
#include "simd/kernels.hpp"

namespace gazecore {

void to_degrees(const double* v, Index size, ScreenAxis axis, const double* distance_cm,
                bool per_sample, double* out) {
  const Index stride = per_sample ? 1 : 0;
  for_each_chunk(size, 4, [&](Span chunk) {
    simd::kernels().atan_degrees(v + chunk.start, chunk.size(), axis.center, axis.cm_per_unit,
                                 distance_cm + chunk.start * stride, stride, out + chunk.start);
  });
}

}  // namespace gazecore
