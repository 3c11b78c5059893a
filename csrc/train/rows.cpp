#include "train/rows.hpp"

namespace gazecore::ferns {

void Source::tabulate(std::size_t k, const std::int16_t* scores, Table& table) const {
  const std::size_t row = static_cast<std::size_t>(first_row) + k;
  for (std::size_t c = 0; c < kMostClasses; ++c) {
    table.scores[row * kMostClasses + c] =
        static_cast<std::int16_t>(scores[c] + static_cast<int>(example->leaning[c] * kScoreUnit));
  }
  table.allowed[row] = lessons[k].allowed;
  table.weight[row] = weight;
}

void thin_lessons(std::vector<Source>& sources, Index most, Random& random, Table& table) {
  const auto chance = [&](double factor, const Source& source) {
    return std::min(factor * source.example->weight, 1.0);
  };
  double factor = 1e6;
  for (;; factor *= 0.97) {
    double rows = 0;
    for (const Source& s : sources)
      rows += static_cast<double>(s.lessons.size()) * chance(factor, s);
    if (rows <= static_cast<double>(most)) break;
  }
  Index rows = 0;
  for (Source& source : sources) {
    const double kept = chance(factor, source);
    std::vector<Lesson> lessons;
    for (const Lesson lesson : source.lessons) {
      if (random.chance(kept)) lessons.push_back(lesson);
    }
    source.lessons = std::move(lessons);
    source.weight = static_cast<float>(source.example->weight / kept);
    source.first_row = rows;
    rows += static_cast<Index>(source.lessons.size());
  }
  table.rows = rows;
  const auto size = static_cast<std::size_t>(rows);
  table.columns.resize(table.features.size() * static_cast<std::size_t>(table.stride()));
  table.scores.resize(size * kMostClasses);
  table.allowed.resize(size);
  table.weight.resize(size);
}

}  // namespace gazecore::ferns
