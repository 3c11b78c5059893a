// The cells that a stage learns from, on their way into a table.
#pragma once

#include "train/boost.hpp"

namespace gazecore::ferns {

// A cell, or a moment, that the next stage can learn from.
struct Lesson {
  std::int32_t at;
  Byte allowed;
};

// The lessons of one stretch of an example.
struct Source {
  const Example* example = nullptr;
  std::vector<Lesson> lessons;
  Index first_row = 0;
  float weight = 0;

  // Notes a lesson, unless its label is of no help in telling `lanes` apart.
  void offer(Index at, unsigned allowed, unsigned lanes) {
    if (allowed != 0 && allowed != lanes)
      lessons.push_back({static_cast<std::int32_t>(at), static_cast<Byte>(allowed)});
  }

  // Fills all but the features of the row of lesson k.
  void tabulate(std::size_t k, const std::int16_t* scores, Table& table) const;
};

// Keeps about `most` lessons, weighted to stand for all, and makes room for them in the table.
void thin_lessons(std::vector<Source>& sources, Index most, Random& random, Table& table);

}  // namespace gazecore::ferns
