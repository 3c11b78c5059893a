#include "simd/vec.hpp"

namespace gazecore::simd::GAZECORE_TARGET {

Sifted sift_points(double* x, double* y, double* weight, Index n, Edges box, double limit) {
  Vec sure = 0.0, doubtful = 0.0;
  Index count = 0;
  for_each_vec(n, [&](Index i, auto part) {
    const Vec px = part.load(x + i), py = part.load(y + i), w = part.load(weight + i);
    const Vec near_x = max(max(box.left - px, px - box.right), 0.0);
    const Vec near_y = max(max(box.top - py, py - box.bottom), 0.0);
    const Vec far_x = max(box.right - px, px - box.left);
    const Vec far_y = max(box.bottom - py, py - box.top);
    const Mask inside = part.within(far_x * far_x + far_y * far_y < limit);
    const Mask in_doubt = part.within(near_x * near_x + near_y * near_y < limit) & ~inside;
    sure += zero_unless(inside, w);
    doubtful += zero_unless(in_doubt, w);
    const Word kept = bits(in_doubt);
    for (Index lane = 0; lane < kLanes && i + lane < n; ++lane) {
      x[count] = x[i + lane];
      y[count] = y[i + lane];
      weight[count] = weight[i + lane];
      count += static_cast<Index>(kept >> lane & 1);
    }
  });
  return {sum(sure), sum(doubtful), count};
}

GAZECORE_FLATTEN double weight_within(const double* x, const double* y, const double* weight,
                                      Index n, double x0, double y0, double limit) {
  Vec total = 0.0;
  for_each_vec(n, [&](Index i, auto part) {
    const Vec dx = part.load(x + i) - x0, dy = part.load(y + i) - y0;
    total += zero_unless(part.within(dx * dx + dy * dy < limit), part.load(weight + i));
  });
  return sum(total);
}

}  // namespace gazecore::simd::GAZECORE_TARGET
