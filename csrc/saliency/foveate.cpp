// A frame's Haar approximations form a pyramid. It is rebuilt from the top, and each level's detail
// is faded out where the eye is too far away to need it.
#include <cmath>
#include <memory>
#include <type_traits>

#include "base/checks.hpp"
#include "base/parallel.hpp"
#include "gazecore/attention.hpp"

namespace gazecore {
namespace {

// One level of the pyramid, whose pixels stand for `scale` by `scale` of the frame's.
struct Shape {
  Index rows, columns, channels;
  double scale;

  Index width() const { return columns * channels; }
  Shape coarser() const { return {(rows + 1) / 2, (columns + 1) / 2, channels, 2 * scale}; }
};

// Calls body(row, scratch) for each row, with scratch for three.
template <class Body>
void for_each_row(const Shape& shape, Body body) {
  constexpr Index kBatch = 16;
  run_tasks((shape.rows + kBatch - 1) / kBatch, 2 * shape.rows * shape.width(), [&](Index task) {
    std::vector<float> scratch(static_cast<std::size_t>(3 * shape.width()));
    for (Index r = task * kBatch; r < std::min((task + 1) * kBatch, shape.rows); ++r) {
      body(r, scratch.data());
    }
  });
}

template <class Pixel>
void shrink(const Pixel* fine, const Shape& shape, float* coarse) {
  const Shape half = shape.coarser();
  const Index width = shape.width(), channels = shape.channels;
  for_each_row(half, [=](Index r, float* sums) {
    const Pixel* a = fine + 2 * r * width;
    const Pixel* b = 2 * r + 1 < shape.rows ? a + width : a;
    for (Index i = 0; i < width; ++i) sums[i] = static_cast<float>(a[i] + b[i]);
    if (shape.columns % 2 == 1) std::copy_n(sums + width - channels, channels, sums + width);
    for (Index k = 0; k < channels; ++k) {
      float* out = coarse + r * half.width() + k;
      for (Index i = 0; i < half.width(); i += channels) {
        out[i] = (sums[2 * i + k] + sums[2 * i + k + channels]) / 4;
      }
    }
  });
}

// Row r of the level below, interpolated. `scratch` holds a coarse row and `out` twice that.
void enlarge_row(const float* coarse, const Shape& half, Index r, float* scratch, float* out) {
  const Index width = half.width(), channels = half.channels;
  const float* near = coarse + r / 2 * width;
  const float* far = coarse + std::clamp<Index>(r / 2 + 2 * (r % 2) - 1, 0, half.rows - 1) * width;
  for (Index i = 0; i < width; ++i) scratch[i] = 0.75F * near[i] + 0.25F * far[i];
  for (Index k = 0; k < channels; ++k) {
    float before = scratch[k], here = before;
    for (Index i = 0; i < width; i += channels) {
      const float after = i + channels < width ? scratch[i + channels + k] : here;
      out[2 * i + k] = 0.75F * here + 0.25F * before;
      out[2 * i + channels + k] = 0.75F * here + 0.25F * after;
      before = here;
      here = after;
    }
  }
}

// The size, in the frame's pixels, of the finest detail that is left at an offset from the centre.
double detail_px(const Fovea& fovea, double dx, double dy) {
  dy *= fovea.px_per_deg.x / fovea.px_per_deg.y;
  const double beyond = std::sqrt(dx * dx + dy * dy) - fovea.px_per_deg.x * fovea.region_deg / 2;
  return 1 + fovea.falloff * (beyond > 0 ? beyond : 0);
}

// `out` may be `fine`. coarsest_px is the greatest detail_px in the frame.
template <class Pixel>
void degrade(const Pixel* fine, const Shape& shape, const Fovea& fovea, double coarsest_px,
             Pixel* out) {
  if (coarsest_px <= shape.scale || shape.rows * shape.columns == 1) {
    if (out != fine) std::copy_n(fine, shape.rows * shape.width(), out);
    return;
  }
  const Shape half = shape.coarser();
  const std::unique_ptr<float[]> held(
      new float[static_cast<std::size_t>(half.rows * half.width())]);
  float* coarse = held.get();
  shrink(fine, shape, coarse);
  degrade(coarse, half, fovea, coarsest_px, coarse);

  for_each_row(shape, [=](Index r, float* scratch) {
    const Index width = shape.width(), channels = shape.channels;
    float *blurred = scratch + width, *kept = scratch;
    enlarge_row(coarse, half, r, scratch, blurred);
    const auto middle = [&](Index i) { return (static_cast<double>(i) + 0.5) * shape.scale - 0.5; };
    const double dy = middle(r) - fovea.center.y, per_px = 1 / shape.scale;
    // The share that is kept falls both ways from the centre, and in most rows it soon is none.
    const auto keeps = [&](Index c) {
      if (c < 0 || c >= shape.columns) return false;
      const double share = 2 - detail_px(fovea, middle(c) - fovea.center.x, dy) * per_px;
      if (!(share > 0)) return false;
      std::fill_n(kept + c * channels, channels, static_cast<float>(std::min(share, 1.0)));
      return true;
    };
    std::fill_n(kept, width, 0.0F);
    const auto nearest = static_cast<Index>(
        std::clamp((fovea.center.x + 0.5) * per_px, 0.0, static_cast<double>(shape.columns - 1)));
    for (Index c = nearest; keeps(c);) ++c;
    for (Index c = nearest - 1; keeps(c);) --c;
    constexpr float kRounding = std::is_integral_v<Pixel> ? 0.5F : 0;
    const Pixel* sharp = fine + r * width;
    Pixel* row = out + r * width;
    for (Index i = 0; i < width; ++i) {
      const float detail = static_cast<float>(sharp[i]) - blurred[i];
      row[i] = static_cast<Pixel>(blurred[i] + kept[i] * detail + kRounding);
    }
  });
}

}  // namespace

void foveate(const std::uint8_t* frame, Index rows, Index columns, Index channels,
             const Fovea& fovea, std::uint8_t* out) {
  require_positive("px_per_deg", fovea.px_per_deg.x);
  require_positive("px_per_deg", fovea.px_per_deg.y);
  require_not_negative("region_deg", fovea.region_deg);
  require_not_negative("falloff", fovea.falloff);
  const auto [x, y] = fovea.center;
  if (!std::isfinite(x) || !std::isfinite(y)) {
    throw Error("the centre must be finite, got (" + to_text(x) + ", " + to_text(y) + ")");
  }
  if (rows <= 0 || columns <= 0 || channels <= 0) return;
  const double coarsest_px = detail_px(fovea, std::max(x, static_cast<double>(columns - 1) - x),
                                       std::max(y, static_cast<double>(rows - 1) - y));
  degrade(frame, {rows, columns, channels, 1}, fovea, coarsest_px, out);
}

}  // namespace gazecore
