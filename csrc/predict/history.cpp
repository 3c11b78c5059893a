#include "predict/history.hpp"

#include <algorithm>

#include "predict/descent.hpp"

namespace gazecore::predict {

simd::Offsets History::offsets(int age) const {
  const double *x = x_.data() + newest_ + age, *y = y_.data() + newest_ + age;
  return {x + 1, y + 1, length_ - 1, *x, *y};
}

Vec2d History::add(double x, double y) {
  const int kept = length_ + steps_ - 1;
  if (known_ == 0) {
    newest_ = kRoom - kept;
    std::fill_n(x_.data() + newest_, kept, x);
    std::fill_n(y_.data() + newest_, kept, y);
  } else if (newest_ == 0) {
    newest_ = kRoom - kept;
    std::copy_backward(x_.data(), x_.data() + kept, x_.data() + kRoom);
    std::copy_backward(y_.data(), y_.data() + kept, y_.data() + kRoom);
  }
  if (known_ == steps_) {
    const simd::Offsets p = offsets(steps_ - 1);
    if (steps_ > 1) last_ = GAZECORE_KERNEL(offset_products)(p, weights.data());
    descend(p, last_, x - (p.x0 + last_.x), y - (p.y0 + last_.y), alpha_, weights.data());
  }
  known_ = std::min(known_ + 1, steps_);
  --newest_;
  x_[static_cast<std::size_t>(newest_)] = x;
  y_[static_cast<std::size_t>(newest_)] = y;
  last_ = GAZECORE_KERNEL(offset_products)(offsets(0), weights.data());
  return {last_.x, last_.y};
}

}  // namespace gazecore::predict
