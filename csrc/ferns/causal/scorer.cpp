#include "ferns/causal/scorer.hpp"

#include "base/sample_clock.hpp"
#include "ferns/model/quantise.hpp"

namespace gazecore::ferns::causal {

namespace {

constexpr int kMostScore = 100 * kScoreUnit;
constexpr Byte kSureInReview = 128 + 56;

std::int16_t bounded(int score) {
  return static_cast<std::int16_t>(std::clamp(score, -kMostScore, kMostScore));
}

// One load fetches a leaf's bytes for all classes, and two additions sum them, the even ones and
// the odd ones. What the load takes beyond the leaf is still within the file.
void add_ferns(StageView stage, std::size_t classes, const Byte* features, ClassScores& scores) {
  constexpr std::uint64_t kEveryOther = 0x00FF00FF00FF00FF;
  constexpr std::uint32_t kGroup = 256;  // whose sums fit 16 bits
  const std::uint8_t* fern = stage.ferns;
  for (std::uint32_t left = stage.count; left > 0;) {
    const std::uint32_t count = std::min(left, kGroup);
    std::uint64_t sums[2] = {};
    for (std::uint32_t f = 0; f < count; ++f, fern += online_fern_bytes(classes)) {
      std::size_t leaf = 0;
      for (std::size_t k = kFernDepth; k-- > 0;)
        leaf = 2 * leaf + (fern[kFernDepth + k] < features[fern[k]] ? 1 : 0);
      const auto bytes =
          read_little<std::uint64_t>(fern + std::size_t{2} * kFernDepth + leaf * classes);
      sums[0] += bytes & kEveryOther;
      sums[1] += bytes >> 8 & kEveryOther;
    }
    for (std::size_t c = 0; c < classes; ++c) {
      const auto sum = static_cast<int>(sums[c & 1] >> 8 * (c & 6) & 0xFFFF);
      scores[c] = bounded(scores[c] + kLeafUnit * (sum - 128 * static_cast<int>(count)));
    }
    left -= count;
  }
}

// Writes each class's margin, and returns the greatest.
Byte margins(const ClassScores& scores, Byte* out) {
  int top = -kMostScore, next = -kMostScore;
  for (const int score : scores) {
    next = std::max(next, std::min(score, top));
    top = std::max(score, top);
  }
  std::array<Byte, kMostClasses> own{};
  for (std::size_t c = 0; c < kMostClasses; ++c)
    own[c] = clamp_byte((128 * 16 + scores[c] - (scores[c] == top ? next : top)) >> 4);
  std::copy(own.begin(), own.end(), out);
  return clamp_byte(128 + ((top - next) >> 4));
}

bool decide(const Decision& d, float p1, float p2) {
  const bool answers[Decision::kKinds] = {std::abs(p1 - p2) < d.t1,
                                          std::abs(p1 - p2) > d.t1,
                                          p1 < d.t1 && p2<d.t2, p1> d.t1 && p2 > d.t2,
                                          p1 < d.t1 && p2 > d.t2,
                                          p1 > d.t1 && p2 < d.t2,
                                          p1<d.t1, p1> d.t1,
                                          p2<d.t2, p2> d.t2};
  return answers[d.kind];
}

}  // namespace

Scorer::Scorer(const ModelView& model, double period_s, int wait)
    : period_s_(period_s), lanes_(model.classes.data(), model.class_count), channels_(period_s) {
  stride_ = channels_.cells_in_ms(32);
  paths_ = Paths(static_cast<float>(period_s), stride_, channels_.cells_in_ms(12, 0));
  for (std::size_t s = model.first_review; s < model.stage_count; ++s) {
    const int age = channels_.cells_in_ms(model.stages[s].delay_ms);
    if (age <= wait) review_ages_[reviews_++] = age;
  }
}

void Scorer::add_cell(const ModelView& model, Fixed position, bool lost, Probe* probe) {
  cells_ = saturating_increment(cells_);
  ClassScores& scores = scores_.advance();
  if (model.published.count > 0) {
    const float speed = to_float(position - last_).length() / static_cast<float>(period_s_);
    speeds_.advance() = cells_ == 1         ? 0
                        : lost || was_lost_ ? kSpeedAtLoss
                                            : std::min(speed, kSpeedAtLoss);
    last_ = position;
    was_lost_ = lost;
    scores = run_published(model);
    return;
  }
  channels_.add_cell(position, lost, features_);
  bool calm = false;
  if (!run_fast(model, lost, scores, calm, probe)) return;
  if (lanes_.slow_count > 1) {
    paths_.add_cell(position, calm);
    if (until_moment_-- == 0) {
      until_moment_ = stride_ - 1;
      if (!run_slow(model, probe)) return;
    }
    // The odds of a slow class are those of them all, times its share among them.
    const int together = scores[lanes_.slow_classes[0]];
    for (std::size_t k = 0; k < lanes_.slow_count; ++k)
      scores[lanes_.slow_classes[k]] = bounded(together + shares_[lanes_.slow_classes[k]]);
  }
  if (reviews_ > 0) run_reviews(model, probe);
}

bool Scorer::run_stage(const ModelView& model, std::size_t stage, ClassScores& scores,
                       Probe* probe) {
  if (probe != nullptr && probe->stage == stage) {
    *probe = {stage, true, 0, scores, features_.data()};
    return false;
  }
  add_ferns(model.stages[stage], model.class_count, features_.data(), scores);
  return true;
}

bool Scorer::run_fast(const ModelView& model, bool lost, ClassScores& scores, bool& calm,
                      Probe* probe) {
  scores = blank_scores(lanes_.fast);
  Byte leads[kMostClasses] = {};
  Byte best = 0;
  const auto on_path = [&] {
    return !lost && lanes_.slow_count > 0 && is_calm(leads[lanes_.slow_classes[0]]);
  };
  const std::size_t first_with_breaks = std::min<std::size_t>(model.first_slow, 2);
  for (std::size_t s = 0; s <= model.first_slow; ++s) {
    if (s == first_with_breaks) channels_.add_breaks(leads, on_path(), features_);
    if (s == model.first_slow || best >= sure_before(s)) continue;
    if (!run_stage(model, s, scores, probe)) return false;
    best = margins(scores, leads);
  }
  calm = on_path();
  return probe == nullptr || probe->stage >= model.first_slow;
}

bool Scorer::run_slow(const ModelView& model, Probe* probe) {
  paths_.describe_moment(features_.data() + kPathsAt);
  ClassScores scores = blank_scores(lanes_.slow);
  const auto share_out = [&] {
    int total = kAbsent;
    for (std::size_t k = 0; k < lanes_.slow_count; ++k)
      total = either(total, scores[lanes_.slow_classes[k]]);
    for (std::size_t c = 0; c < kMostClasses; ++c)
      shares_[c] = static_cast<std::int16_t>(std::max(scores[c] - total, -16 * kScoreUnit));
  };
  for (std::size_t s = model.first_slow; s < model.first_review; ++s) {
    if (!run_stage(model, s, scores, probe)) return false;
    share_out();
    if (s > model.first_slow) continue;
    paths_.describe_verdict(fixed_point_exp(shares_[lanes_.slow_classes[1]]),
                            features_.data() + kVerdictAt);
  }
  return true;
}

void Scorer::run_reviews(const ModelView& model, Probe* probe) {
  margins(scores_[0], features_.data() + kNewestMarginsAt);
  for (std::size_t r = 0; r < reviews_ && review_ages_[r] < cells_; ++r) {
    const int age = review_ages_[r];
    if (margins(scores_[age], features_.data() + kOwnMarginsAt) >= kSureInReview) continue;
    channels_.describe(age, features_);
    if (run_stage(model, model.first_review + r, scores_[age], probe)) continue;
    probe->age = age;
    return;
  }
}

ClassScores Scorer::run_published(const ModelView& model) const {
  const auto speed = [&](float lag_s) {
    return speeds_[static_cast<int>(cells_in(-lag_s, period_s_, 0))];
  };
  ClassScores scores = blank_scores((1U << model.class_count) - 1);
  for (std::size_t f = 0; f < model.published.count; ++f) {
    const std::uint8_t* fern = model.published.ferns + f * kPublishedFernBytes;
    std::size_t leaf = 0;
    for (std::size_t k = 0; k < kPublishedDepth; ++k) {
      const Decision d = read_decision(fern, k);
      leaf = 2 * leaf + (decide(d, speed(d.lag1_s), speed(d.lag2_s)) ? 1 : 0);
    }
    const auto score = read_little<std::int16_t>(fern + kPublishedLeavesAt + 2 * leaf);
    scores[fern[0]] = bounded(scores[fern[0]] + score);
  }
  return scores;
}

}  // namespace gazecore::ferns::causal
