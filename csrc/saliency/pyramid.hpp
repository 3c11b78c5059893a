// The spatio-temporal Gaussian pyramid, from past frames only.
//
// Level k halves level k - 1 in space, and smooths it in time by [1 2 1] / 4 with taps 2^(k - 1)
// frames apart. No frame is dropped, so every level has something new to say at every frame.
#pragma once

#include <vector>

#include "gazecore/saliency.hpp"
#include "simd/kernels.hpp"

namespace gazecore::saliency {

// The last few planes of a sequence. Those before the first are the first.
template <class Pixel>
class History {
 public:
  History() = default;
  History(FrameSize size, Index depth)
      : size_(size),
        depth_(depth),
        pixels_(static_cast<std::size_t>(size.width * size.height * depth)) {}

  bool empty() const { return pixels_.empty(); }
  Pixel* at(std::int64_t frame) { return pixels_.data() + offset(frame); }
  simd::Plane plane(std::int64_t frame) const {
    return {pixels_.data() + offset(frame), sizeof(Pixel) == 1, size_.width, size_.height};
  }

 private:
  Index offset(std::int64_t frame) const {
    return frame < 0 ? 0 : static_cast<Index>(frame % depth_) * size_.width * size_.height;
  }

  FrameSize size_;
  Index depth_ = 0;
  std::vector<Pixel> pixels_;
};

class Pyramid {
 public:
  Pyramid(FrameSize size, int levels);

  FrameSize size(int level) const {
    return {((size_.width - 1) >> level) + 1, ((size_.height - 1) >> level) + 1};
  }

  void push(const std::uint8_t* frame, Index stride);
  void push(const float* frame, Index stride);
  void reset() { newest_ = -1; }

  // The last three planes of a level. The middle one shows the video as it was 2^level frames ago.
  simd::Neighbours neighbours(int level) const;

 private:
  struct Level {
    History<float> halved, smoothed;
  };

  template <class Pixel>
  void push(const Pixel* frame, Index stride, History<Pixel>& history);
  void build(int level);
  simd::Plane plane(int level, std::int64_t frame) const;

  FrameSize size_;
  std::int64_t newest_ = -1;
  bool in_bytes_ = false;
  History<std::uint8_t> bytes_;  // level 0, in the type that it came in
  History<float> floats_;
  std::vector<Level> coarser_;
};

}  // namespace gazecore::saliency
