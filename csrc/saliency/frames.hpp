// The sizes that frames may have, and how their rows are shared among threads.
#pragma once

#include <algorithm>
#include <string>

#include "gazecore/saliency.hpp"

namespace gazecore::saliency {

inline void require_valid(FrameSize size) {
  constexpr Index kMost = 32768;
  if (std::min(size.width, size.height) >= 1 && std::max(size.width, size.height) <= kMost) return;
  throw Error("a frame's sides must be from 1 to " + std::to_string(kMost) + " pixels, got " +
              std::to_string(size.width) + "x" + std::to_string(size.height));
}

// Rows cut into tasks. The tensor makes four rows more than it is asked for, so bands are not thin.
struct Bands {
  static constexpr Index kRows = 96;

  Span rows;

  Index count() const { return std::max<Index>(rows.size() + kRows - 1, 0) / kRows; }
  Span operator[](Index i) const {
    return {rows.start + i * kRows, std::min(rows.start + (i + 1) * kRows, rows.stop)};
  }
};

}  // namespace gazecore::saliency
