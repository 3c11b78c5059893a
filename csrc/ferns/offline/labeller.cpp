#include "ferns/offline/labeller.hpp"

#include "base/parallel.hpp"
#include "ferns/offline/decoder.hpp"
#include "ferns/offline/scorer.hpp"
#include "signal/tracked.hpp"

namespace gazecore::ferns::offline {
namespace {

void merge(std::vector<std::int16_t>& scores, std::size_t from, std::size_t into) {
  for (std::size_t i = 0; i < scores.size(); i += kMaxClasses) {
    scores[i + into] = static_cast<std::int16_t>(log_add_exp(scores[i + into], scores[i + from]));
    scores[i + from] = kAbsent;
  }
}

class Labeller {
 public:
  Labeller(const Model& model, const Grid& grid, const std::vector<std::uint8_t>& codes)
      : labels(grid.x.size()),
        confidence(grid.x.size()),
        model_(model),
        grid_(grid),
        codes_(codes) {}

  void label(const Piece& piece, Scorer& scorer) {
    const Index size = piece.whole.size();
    const std::size_t count = model_.classes.size();
    scorer.run(model_, grid_, piece);
    for (std::size_t c = 0; c < count; ++c) {
      const auto first = static_cast<std::size_t>(
          std::find(codes_.begin(), codes_.end(), codes_[c]) - codes_.begin());
      if (first != c) merge(scorer.scores, c, first);
    }
    std::vector<std::uint8_t> chosen(static_cast<std::size_t>(size));
    scorer.decoder.run(model_, grid_.period_s, scorer.scores.data(), size, chosen.data());

    const Index offset = piece.core.start - piece.whole.start;
    const std::uint8_t *classes = chosen.data() + offset, *codes = codes_.data();
    simd::kernels().confidences(scorer.scores.data() + offset * kMaxClasses, classes,
                                piece.core.size(), confidence.data() + piece.core.start);
    std::transform(classes, classes + piece.core.size(), labels.data() + piece.core.start,
                   [codes](std::uint8_t c) { return codes[c]; });
  }

  std::vector<std::uint8_t> labels;
  std::vector<float> confidence;

 private:
  const Model& model_;
  const Grid& grid_;
  const std::vector<std::uint8_t>& codes_;
};

void mark_loss(const Gaze& gaze, std::uint8_t* labels, float* confidence) {
  simd::Bits lost(gaze.size);
  mark_lost(gaze, {0, gaze.size}, lost);
  for (Index b = 0; b < gaze.block_count; ++b) {
    const Span block = gaze.block(b);
    lost.for_each_run(true, block, [&](Span loss) {
      const bool may_blink = loss.start > block.start && loss.stop < block.stop &&
                             gaze.t[loss.stop - 1] - gaze.t[loss.start] < kMaxBlinkSeconds;
      for (Index i = loss.start; i < loss.stop; ++i) {
        if (may_blink && labels[i] == kBlink) continue;
        labels[i] = kLost;
        confidence[i] = 1;
      }
    });
  }
}

}  // namespace

void label(const Gaze& gaze, const Model& model, const std::vector<std::uint8_t>& codes,
           std::uint8_t* labels, float* confidence) {
  const Grid grid(gaze, model);
  const std::vector<Piece> pieces = cut_into_pieces(grid);
  Labeller labeller(model, grid, codes);
  run_tasks(static_cast<Index>(pieces.size()), 400 * grid.edges.back(),
            [&](Index p) { labeller.label(pieces[static_cast<std::size_t>(p)], *PooledScorer()); });
  for_each_chunk(gaze.size, 2, [&](Span chunk) {
    const std::int32_t *first = grid.bin.data() + chunk.start, *last = first + chunk.size();
    std::transform(first, last, labels + chunk.start,
                   [from = labeller.labels.data()](Index bin) { return from[bin]; });
    std::transform(first, last, confidence + chunk.start,
                   [from = labeller.confidence.data()](Index bin) { return from[bin]; });
  });
  mark_loss(gaze, labels, confidence);
}

}  // namespace gazecore::ferns::offline
