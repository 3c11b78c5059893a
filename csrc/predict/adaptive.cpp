#include "predict/adaptive.hpp"

#include "base/fast_math.hpp"
#include "base/sample_clock.hpp"
#include "predict/kernels.hpp"

namespace gazecore::predict {
namespace {

// The two hidden layers, then the heads; each with a row for each input.
alignas(64) constexpr float kPrior[] = {
#include "predict/prior.inc"
};
static_assert(std::size(kPrior) == kPriorFloats);
constexpr const float *kSecondLayer = kPrior + Index{kInputs} * kHidden,
                      *kFirstHead = kSecondLayer + Index{kHidden} * kHidden;

// Chosen on the training splits.
constexpr Schooling kSchoolings[] = {{0.2F, 40, 3e-5F}, {4, 15, 1e-4F}, {4, 20, 3e-4F}};
static_assert(kTerms == kArrows + 2);
constexpr double kLessonSeconds = 0.004;
constexpr float kFarthestDegrees = 90;

// The last unit of a layer is its constant.
void layer(const float* in, int count, const float* weights, float* out) {
  GAZECORE_KERNEL(dense)(in, count, weights, kHidden, out);
  for (int j = 0; j < kHidden; ++j) out[j] = std::max(out[j], 0.0F);
  out[kHidden - 1] = 1;
}

}  // namespace

Adaptive::Adaptive(double period_s, double horizon_s, double adaptation)
    : motion_(period_s), blend_(blend_of(horizon_s)), rate_(static_cast<float>(adaptation)) {
  const double ticks = horizon_s / period_s;
  ticks_ahead_ = static_cast<std::uint32_t>(std::max(std::ceil(ticks - 1e-3), 1.0));
  late_ = static_cast<float>(ticks_ahead_ - ticks);
  spacing_ = std::max(static_cast<std::uint32_t>(cells_in(kLessonSeconds, period_s, 1)),
                      ticks_ahead_ / kWaiting + 1);
}

Adaptive::Blend Adaptive::blend_of(double horizon_s) {
  const auto ms = static_cast<float>(horizon_s * 1000);
  int knot = 0;
  while (knot + 1 < kKnots && kKnotMs[knot] < ms) ++knot;
  const float before = knot > 0 ? kKnotMs[knot - 1] : 0;
  return {knot, (ms - before) / (kKnotMs[knot] - before)};
}

void Adaptive::restart() {
  motion_.restart();
  waiting_count_ = 0;
  drop_saccade();
}

void Adaptive::reset() {
  restart();
  motion_.reset();
  since_lesson_ = 0;
  for (Learner& learner : learners) learner.settle();
}

void Adaptive::add(double x, double y) {
  before_ = motion_.now();
  motion_.add(x, y);
  ++tick_;
  since_lesson_ = std::min(since_lesson_ + 1, spacing_);
  if (waiting_count_ == 0 || tick_ - waiting_[waiting_count_ - 1].tick < ticks_ahead_) return;
  const Lesson& lesson = waiting_[--waiting_count_];
  const Fixed now = motion_.now();
  learn(lesson, blend_, to_float(now - lesson.from) - to_float(now - before_) * late_);
}

Vec2f Adaptive::look() {
  motion_.describe(description_);
  std::array<float, kHidden> first;  // NOLINT(*-member-init)
  layer(description_.inputs.data(), kInputs, kPrior, first.data());
  layer(first.data(), kHidden, kSecondLayer, hidden_.data());
  const Lesson lesson = consult(blend_);
  if (rate_ > 0 && since_lesson_ == spacing_) {
    waiting_.advance() = lesson;
    ++waiting_count_;
    since_lesson_ = 0;
  }
  return corrected(lesson, blend_);
}

Vec2f Adaptive::at_horizon(double horizon_s) const {
  const Blend blend = blend_of(horizon_s);
  return corrected(consult(blend), blend);
}

Adaptive::Lesson Adaptive::consult(Blend blend) const {
  Lesson lesson{{}, motion_.now(), tick_, motion_.fast()};
  Weights prior{};
  for (int head = std::max(blend.knot - 1, 0); head <= blend.knot; ++head) {
    const float part = head == blend.knot ? blend.part : 1 - blend.part;
    if (part == 0) continue;
    Weights out{};
    const float* weights = kFirstHead + Index{head} * kHidden * kOutputs;
    GAZECORE_KERNEL(dense)(hidden_.data(), kHidden, weights, kOutputs, out.data());
    for (std::size_t k = 0; k < kTerms; ++k) prior[k] += part * out[k];
  }
  lesson.error_level = prior[kArrows];
  Terms& terms = lesson.terms;
  for (std::size_t k = 0; k < kArrows; ++k) {
    terms.x[k] = description_.arrows[k].x;
    terms.y[k] = description_.arrows[k].y;
  }
  const Vec2f mixed = terms.mix(prior);
  terms.y[kArrows + 1] = terms.x[kArrows] = mixed.x;
  terms.y[kArrows] = mixed.y;
  terms.x[kArrows + 1] = -mixed.y;
  // Short of the first knot, corrections shrink with the horizon as the prior does.
  for (std::size_t k = 0; blend.knot == 0 && k < kArrows; ++k) {
    terms.x[k] *= blend.part;
    terms.y[k] *= blend.part;
  }
  return lesson;
}

Vec2f Adaptive::corrected(const Lesson& lesson, Blend blend) const {
  const auto& heads = corrections[lesson.fast ? 1 : 0];
  const Weights &near = heads[static_cast<std::size_t>(std::max(blend.knot - 1, 0))],
                &far = heads[static_cast<std::size_t>(blend.knot)];
  Weights own{};
  for (std::size_t k = 0; k < kTerms; ++k)
    own[k] = (1 - blend.part) * near[k] + blend.part * far[k];
  own[kArrows] += 1;
  const Vec2f arrow = lesson.terms.mix(own);
  const float square = arrow.squared_length();
  return square > kFarthestDegrees * kFarthestDegrees
             ? arrow * (kFarthestDegrees / std::sqrt(square))
             : arrow;
}

void Adaptive::learn(const Lesson& lesson, Blend blend, Vec2f moved) {
  const std::size_t regime = lesson.fast ? 1 : 0, which = blend.knot == kLandingHead ? 2 : regime;
  Schooling schooling = kSchoolings[which];
  schooling.caution /= rate_;
  schooling.forgotten *= std::max(rate_, 1.0F);
  const Weights change =
      learners[which].learn(lesson.terms, moved - corrected(lesson, blend), schooling);
  for (int head = blend.part < 1 ? std::max(blend.knot - 1, 0) : blend.knot; head <= blend.knot;
       ++head) {
    Weights& own = corrections[regime][static_cast<std::size_t>(head)];
    for (std::size_t k = 0; k < kTerms; ++k)
      own[k] = std::clamp(own[k] + change[k], -Learner::kLargestWeight, Learner::kLargestWeight);
  }
}

Adaptive::Landing Adaptive::landing() {
  const Lesson lesson = consult({kLandingHead, 1});
  const bool learns = rate_ > 0 && lesson.fast && flown_ < kFlown;
  if (learns && (flown_ == 0 || tick_ - flight_[flown_ - 1].tick >= spacing_))
    flight_[flown_++] = lesson;
  return {corrected(lesson, {kLandingHead, 1}), stated_error(lesson)};
}

float Adaptive::stated_error(const Lesson& lesson) const {
  constexpr float kUnitsPerDoubling = 177.4457F;  // of fixed_point_exp
  const float level = std::clamp(lesson.error_level + error_bias, -8.0F, 6.0F);
  return fixed_point_exp(static_cast<int>(level * kUnitsPerDoubling));
}

void Adaptive::landed() {
  const auto moved = [&](std::size_t k) { return to_float(motion_.now() - flight_[k].from); };
  float surprises = 0;  // all are counted before any is learned from
  for (std::size_t k = 0; k < flown_; ++k) {
    const float error = (moved(k) - corrected(flight_[k], {kLandingHead, 1})).length();
    surprises += error > stated_error(flight_[k]) ? 1.0F : -1.0F;
  }
  error_bias = std::clamp(error_bias + 0.015F * std::min(rate_, 4.0F) * surprises,
                          -Learner::kLargestWeight, Learner::kLargestWeight);
  for (std::size_t k = 0; k < flown_; ++k) learn(flight_[k], {kLandingHead, 1}, moved(k));
  drop_saccade();
}

}  // namespace gazecore::predict
