#include "base/checks.hpp"
#include "base/parallel.hpp"
#include "gazecore/saliency.hpp"
#include "saliency/frames.hpp"
#include "saliency/pyramid.hpp"
#include "saliency/regions.hpp"

namespace gazecore {
namespace {

// S on one level. It is left out near the border, where any slanting edge would make a corner.
struct Map {
  explicit Map(FrameSize size)
      : width(size.width),
        columns{simd::kTensorReach, size.width - simd::kTensorReach},
        bands{{simd::kTensorReach, size.height - simd::kTensorReach}},
        values(static_cast<std::size_t>(size.width * size.height)),
        row_peaks(static_cast<std::size_t>(size.height)) {}

  Index width;
  Span columns;
  saliency::Bands bands;
  std::vector<float> values, row_peaks;
};

template <class Pixel>
bool is_blank(const Pixel* frame, Index stride, FrameSize size) {
  for (Index y = 0; y < size.height; ++y) {
    const Pixel* row = frame + y * stride;
    int others = 0;
    for (Index x = 0; x < size.width; ++x) others += row[x] != frame[0] ? 1 : 0;
    if (others > 0) return false;
  }
  return true;
}

}  // namespace

struct CandidateFinder::State {
  State(FrameSize size, const SaliencySettings& settings)
      : pyramid(size, settings.levels), threshold(static_cast<float>(settings.threshold)) {
    for (int level = 0; level < settings.levels; ++level) {
      const Map& map = maps.emplace_back(pyramid.size(level));
      for (Index i = 0; i < map.bands.count(); ++i) tasks.emplace_back(level, map.bands[i]);
    }
  }

  template <class Pixel>
  Index push(const Pixel* frame, Index stride, SalientPoint* out, Index most) {
    if (most < 0) throw Error("the number of candidates is negative: " + std::to_string(most));
    pyramid.push(frame, stride);
    // The levels still show earlier frames, but nothing of those is left to look at.
    if (is_blank(frame, stride, pyramid.size(0))) return 0;

    const auto cost = 3 * static_cast<Index>(maps[0].values.size());
    run_tasks(static_cast<Index>(tasks.size()), cost, [&](Index task) {
      const auto [level, rows] = tasks[task];
      Map& map = maps[level];
      simd::kernels().saliency_rows(pyramid.neighbours(level), rows, map.columns, map.values.data(),
                                    map.row_peaks.data());
    });
    points.clear();
    for (int level = 0; level < static_cast<int>(maps.size()); ++level) collect(level);
    return std::partial_sort_copy(points.begin(), points.end(), out, out + most,
                                  saliency::stronger) -
           out;
  }

  void collect(int level) {
    const Map& map = maps[level];
    const float limit = threshold * *std::max_element(map.row_peaks.begin(), map.row_peaks.end());
    for (Index y = map.bands.rows.start; y < map.bands.rows.stop; ++y) {
      if (map.row_peaks[y] <= limit) continue;
      regions.add_row(map.values.data() + y * map.width, y, map.columns, limit);
    }
    regions.finish(level, points);
  }

  saliency::Pyramid pyramid;
  float threshold;
  std::vector<Map> maps;
  std::vector<std::pair<int, Span>> tasks;  // a level, and rows of it
  saliency::Regions regions;
  std::vector<SalientPoint> points;
};

CandidateFinder::CandidateFinder(FrameSize size, const SaliencySettings& settings) {
  saliency::require_valid(size);
  if (settings.levels < 1 || settings.levels > 6) {
    throw Error("levels must be from 1 to 6, got " + std::to_string(settings.levels));
  }
  if (!(settings.threshold > 0 && settings.threshold < 1)) {
    throw Error("threshold must be above 0 and below 1, got " + to_text(settings.threshold));
  }
  state_ = std::make_unique<State>(size, settings);
}

CandidateFinder::CandidateFinder(const CandidateFinder& other)
    : state_(std::make_unique<State>(*other.state_)) {}

CandidateFinder& CandidateFinder::operator=(const CandidateFinder& other) {
  if (this != &other) state_ = std::make_unique<State>(*other.state_);
  return *this;
}

CandidateFinder::~CandidateFinder() = default;

FrameSize CandidateFinder::size() const { return state_->pyramid.size(0); }

Index CandidateFinder::push(const std::uint8_t* frame, Index stride, SalientPoint* out,
                            Index most) {
  return state_->push(frame, stride, out, most);
}

Index CandidateFinder::push(const float* frame, Index stride, SalientPoint* out, Index most) {
  return state_->push(frame, stride, out, most);
}

void CandidateFinder::reset() { state_->pyramid.reset(); }

}  // namespace gazecore
