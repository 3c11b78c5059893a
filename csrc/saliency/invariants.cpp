#include "base/parallel.hpp"
#include "gazecore/saliency.hpp"
#include "saliency/frames.hpp"
#include "simd/kernels.hpp"

namespace gazecore {
namespace {

// frame_at(i) is frame i, for i from -1 to count.
template <class FrameAt>
void invariants_of(FrameAt frame_at, Index count, FrameSize size, Invariants out) {
  saliency::require_valid(size);
  if (count < 0) throw Error("the number of frames is negative: " + std::to_string(count));
  const auto plane = [&](Index i) {
    return simd::Plane{frame_at(i), sizeof *frame_at(i) == 1, size.width, size.height};
  };
  const saliency::Bands bands{{0, size.height}};
  const Index area = size.width * size.height, per_frame = bands.count();
  run_tasks(count * per_frame, 3 * count * area, [&](Index task) {
    const Index i = task / per_frame, at = i * area;
    simd::kernels().tensor_rows({plane(i - 1), plane(i), plane(i + 1), 1}, bands[task % per_frame],
                                out.h + at, out.s + at, out.k + at);
  });
}

template <class Pixel>
void of_one(const Pixel* before, const Pixel* now, const Pixel* after, FrameSize size,
            Invariants out) {
  invariants_of([=](Index i) { return i < 0 ? before : i > 0 ? after : now; }, 1, size, out);
}

template <class Pixel>
void of_all(const Pixel* frames, Index count, FrameSize size, Invariants out) {
  const auto frame_at = [=](Index i) {
    return frames + std::clamp<Index>(i, 0, count - 1) * size.width * size.height;
  };
  invariants_of(frame_at, count, size, out);
}

}  // namespace

void tensor_invariants(const std::uint8_t* before, const std::uint8_t* now,
                       const std::uint8_t* after, FrameSize size, Invariants out) {
  of_one(before, now, after, size, out);
}

void tensor_invariants(const float* before, const float* now, const float* after, FrameSize size,
                       Invariants out) {
  of_one(before, now, after, size, out);
}

void tensor_invariants(const std::uint8_t* frames, Index count, FrameSize size, Invariants out) {
  of_all(frames, count, size, out);
}

void tensor_invariants(const float* frames, Index count, FrameSize size, Invariants out) {
  of_all(frames, count, size, out);
}

}  // namespace gazecore
