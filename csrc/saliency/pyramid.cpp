#include "saliency/pyramid.hpp"

#include <cstdlib>

#include "base/parallel.hpp"
#include "saliency/frames.hpp"

namespace gazecore::saliency {

Pyramid::Pyramid(FrameSize frame_size, int levels) : size_(frame_size) {
  for (int level = 1; level < levels; ++level) {
    coarser_.push_back({{size(level), (Index{1} << level) + 1}, {size(level), 3}});
  }
}

template <class Pixel>
void Pyramid::push(const Pixel* frame, Index stride, History<Pixel>& history) {
  if (std::abs(stride) < size_.width) {
    throw Error("the stride (" + std::to_string(stride) + ") is less than the frame's width (" +
                std::to_string(size_.width) + ")");
  }
  if (newest_ >= 0 && in_bytes_ != (sizeof(Pixel) == 1)) {
    throw Error("the frames of one video must all be bytes or all be floats");
  }
  if (history.empty()) history = {size_, 3};
  in_bytes_ = sizeof(Pixel) == 1;
  Pixel* kept = history.at(++newest_);
  for (Index y = 0; y < size_.height; ++y) {
    std::copy_n(frame + y * stride, size_.width, kept + y * size_.width);
  }
  for (int level = 1; level <= static_cast<int>(coarser_.size()); ++level) build(level);
}

void Pyramid::push(const std::uint8_t* frame, Index stride) { push(frame, stride, bytes_); }
void Pyramid::push(const float* frame, Index stride) { push(frame, stride, floats_); }

void Pyramid::build(int level) {
  Level& current = coarser_[level - 1];
  const simd::Plane finer = plane(level - 1, newest_);
  const Index width = size(level).width, step = Index{1} << (level - 1);
  const Bands bands{{0, size(level).height}};
  run_tasks(bands.count(), finer.width * finer.height / 2, [&](Index band) {
    const Span rows = bands[band];
    simd::kernels().halve_rows(finer, rows, current.halved.at(newest_));
    const Index at = rows.start * width;
    simd::kernels().blend(current.halved.at(newest_ - 2 * step) + at,
                          current.halved.at(newest_ - step) + at, current.halved.at(newest_) + at,
                          rows.size() * width, current.smoothed.at(newest_) + at);
  });
}

simd::Plane Pyramid::plane(int level, std::int64_t frame) const {
  if (level > 0) return coarser_[level - 1].smoothed.plane(frame);
  return in_bytes_ ? bytes_.plane(frame) : floats_.plane(frame);
}

// A level's step in time is 2^level frames, as its step in space is 2^level pixels.
simd::Neighbours Pyramid::neighbours(int level) const {
  return {plane(level, newest_ - 2), plane(level, newest_ - 1), plane(level, newest_),
          static_cast<float>(1 << level)};
}

}  // namespace gazecore::saliency
