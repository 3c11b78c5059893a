// The selecting predictor. A saccade goes to one of the candidates, with odds that are log-linear
// in their features, or to none of them. Its motion then makes each of those more or less likely.
#include "gazecore/targets.hpp"
#include "predict/target_math.hpp"

namespace gazecore::targets {
namespace {

// The variance of landing points around a candidate that is this far off.
double scatter(Vec2d offset) { return square(0.7) + square(0.1) * offset.squared_length(); }

// Up to a constant that all densities here share.
double density(Vec2d miss, double variance) {
  return student_t(miss.squared_length() / variance) / variance;
}

}  // namespace

// A guess at the whole saccade from its motion, which is surer of its direction than of its length.
struct Selector::Evidence {
  Vec2d offset, along;  // `along` has length 1
  double along_variance, across_variance;

  Evidence(Vec2d guess, double along_sd, double across_sd)
      : offset(guess),
        along(guess.squared_length() > 1e-12 ? guess * (1 / guess.length()) : Vec2d{1, 0}),
        along_variance(square(along_sd)),
        across_variance(square(across_sd)) {}

  // Its density at a landing point that is scattered around `mean`.
  double fit(Vec2d mean, double variance) const {
    return student_t(mahalanobis(mean, variance)) /
           std::sqrt((along_variance + variance) * (across_variance + variance));
  }

  // Where that landing point then is. A guess that is far from it was a poor one, and counts less.
  Vec2d fuse(Vec2d mean, double variance) const {
    const Vec2d miss = mean - offset, across{-along.y, along.x};
    const double inflation = 1 + mahalanobis(mean, variance) / 4;
    const double a = along_variance * inflation, b = across_variance * inflation;
    return offset + along * (along.dot(miss) * a / (a + variance)) +
           across * (across.dot(miss) * b / (b + variance));
  }

  double mahalanobis(Vec2d mean, double variance) const {
    return square(along.dot(mean - offset)) / (along_variance + variance) +
           square(along.cross(mean - offset)) / (across_variance + variance);
  }
};

std::array<double, kFeatures> Selector::features(const Flight& flight, const Observer& observer,
                                                 int row) const {
  const Vec2d offset = flight.offset(row), at = flight.start + offset;
  const double distance = offset.length();
  double visited = 0;
  for (int i = 0; i < visited_; ++i) {
    const double fresh = 1 / (1 + square((flight.onset_s - visits_[i].left_s) / 2));
    visited = bounded(fresh * student_t((at - visits_[i].at).squared_length()), visited, 1);
  }
  const double middle_age_s = flight.age_s[flight.rows / flight.per_frame - 1] / 2;
  const double share = flight.strongest > 0 ? flight.strength[row] / flight.strongest : 1;

  // Each is scaled to vary by about 1, so that one rate of learning suits them all.
  std::array<double, kFeatures> value{};
  value[kAny] = 1;
  value[kDistance] = fast_log((distance + 1) / 6);
  value[kFoveated] = 2 * student_t(offset.squared_length());
  value[kStrength] = fast_log(bounded(share, 1e-4, 1)) / 2;
  value[kAge] = bounded((flight.age_s[row / flight.per_frame] - middle_age_s) / 0.2, -2, 2);
  value[kNovelty] = 2 * student_t(square(flight.salient_s[row] / 0.4));
  value[kVisited] = 2 * visited;
  value[kEccentricity] = bounded((at - observer.center).length() / 5, 0, 5) - 1;
  value[kSideways] = (square(offset.x) - square(offset.y)) / (offset.squared_length() + 0.25);
  value[kOnward] = offset.dot(previous_) / ((distance + 0.5) * (previous_.length() + 0.5));
  return value;
}

// The mean of the saccades that go to no candidate.
Vec2d Selector::drift(const Flight& flight, const Observer& observer) const {
  return (observer.center - flight.start) * observer.pull + previous_ * observer.momentum;
}

// The likeliest candidate may lie far from all the other likely ones. The one whose expected
// squared error is least is the nearest to the mean of them all.
Target Selector::choose(const Flight& flight, const Observer& observer,
                        const Evidence* evidence) const {
  const auto landing = [&](int row) {
    const Vec2d offset = flight.offset(row);
    return evidence ? evidence->fuse(offset, scatter(offset)) : offset;
  };
  const Vec2d usual = drift(flight, observer);
  const Vec2d no_candidate = evidence ? evidence->offset : usual;
  double total = 1;
  Vec2d sum = no_candidate;
  for (int row = 0; row < flight.rows; ++row) {
    if (!flight.holds(row)) continue;
    double weight = odds_[row];
    if (evidence) {
      // The guess already allows for what saccades usually do, so that is divided out.
      const Vec2d offset = flight.offset(row);
      weight *= evidence->fit(offset, scatter(offset)) /
                density(offset - usual, square(observer.spread_deg) + scatter(offset));
    }
    sum = sum + landing(row) * weight;
    total += weight;
  }
  const Vec2d mean = sum * (1 / total);

  Target best{flight.start + no_candidate, false, {}};
  double least = (no_candidate - mean).squared_length();
  for (int row = 0; row < flight.rows; ++row) {
    if (!flight.holds(row)) continue;
    const Vec2d offset = landing(row);
    if ((offset - mean).squared_length() >= least) continue;
    least = (offset - mean).squared_length();
    best = {flight.start + offset, true, flight.start + flight.offset(row)};
  }
  return best;
}

Target Selector::begin(const Flight& flight, const Observer& observer) {
  if (visited_ > 0 && flight.onset_s < visits_[0].left_s) *this = {};  // the clock started anew
  seen_ = flight.start;
  seen_s_ = flight.onset_s;
  int count = 0;
  for (int row = 0; row < flight.rows; ++row) count += flight.holds(row) ? 1 : 0;
  for (int row = 0; row < flight.rows; ++row) {
    if (!flight.holds(row)) continue;
    const std::array<double, kFeatures> value = features(flight, observer, row);
    double score = 0;
    for (int i = 0; i < kFeatures; ++i) score += observer.preferences[i] * value[i];
    odds_[row] = static_cast<float>(fast_exp(bounded(score, -30, 30)) / count);
  }
  return choose(flight, observer, nullptr);
}

Target Selector::refine(const Flight& flight, const Observer& observer, double t, Vec2d now,
                        const Estimate* estimate) {
  const Vec2d travel = now - flight.start;
  const double covered = travel.length(), step_s = t - seen_s_;
  const Vec2d step = now - seen_;
  seen_ = now;
  seen_s_ = t;

  Vec2d guess;
  double sd = 0;
  if (estimate && usable(estimate->landing) && estimate->sd_deg >= 0 &&
      estimate->sd_deg <= kMaxDegrees) {
    guess = estimate->landing - flight.start;
    sd = estimate->sd_deg;
  } else if (covered >= 0.2) {
    const Vec2d along = travel * (1 / covered);
    const double speed = step_s > 1e-6 ? bounded(step.dot(along) / step_s, 0, 1000) : 0;
    // At first a usual saccade lies ahead, and in the end only what the speed still carries.
    const double left =
        observer.spread_deg * student_t(square((t - flight.onset_s) / 0.016)) + 0.006 * speed;
    guess = travel + along * left;
    sd = 0.1 + 0.8 * left;
  } else {
    return choose(flight, observer, nullptr);  // so short a way has no direction but the noise's
  }
  const double turn = 0.1 + (guess - travel).length() * (0.1 + 0.1 / (covered + 0.1));
  const Evidence evidence(guess, sd, turn < sd ? turn : sd);
  return choose(flight, observer, &evidence);
}

// One step up the gradient of the landing point's log likelihood.
void Selector::learn(const Flight& flight, Vec2d landing, double rate, Observer& observer) {
  const Vec2d saccade = landing - flight.start, miss = saccade - drift(flight, observer);
  const double variance = square(observer.spread_deg), elsewhere = density(miss, variance);
  double before = 1, after = elsewhere;
  std::array<double, kFeatures> expected{}, observed{};
  for (int row = 0; row < flight.rows; ++row) {
    if (!flight.holds(row)) continue;
    const Vec2d offset = flight.offset(row);
    const double weight = odds_[row] * density(saccade - offset, scatter(offset));
    const std::array<double, kFeatures> value = features(flight, observer, row);
    for (int i = 0; i < kFeatures; ++i) {
      expected[i] += odds_[row] * value[i];
      observed[i] += weight * value[i];
    }
    before += odds_[row];
    after += weight;
  }
  for (int i = 0; i < kFeatures; ++i) {
    const double stepped =
        observer.preferences[i] + 2 * rate * (observed[i] / after - expected[i] / before);
    observer.preferences[i] = bounded(stepped, -kMaxPreference, kMaxPreference);
  }

  // The drift is fitted by least squares, since that is how it is judged.
  const double share = rate * elsewhere / after;
  const Vec2d inward = observer.center - flight.start;
  const double gain = share / (200 + inward.squared_length() + previous_.squared_length());
  observer.pull = bounded(observer.pull + gain * miss.dot(inward), -1, 1);
  observer.momentum = bounded(observer.momentum + gain * miss.dot(previous_), -1, 1);
  const double spread_gradient =
      6 * miss.squared_length() / (4 * variance + miss.squared_length()) - 2;
  observer.spread_deg = bounded(observer.spread_deg * (1 + share * spread_gradient / 4),
                                kMinSpreadDeg, kMaxSpreadDeg);
  observer.center = observer.center + (landing - observer.center) * (rate / 2);

  for (std::size_t i = visits_.size() - 1; i > 0; --i) visits_[i] = visits_[i - 1];
  visits_[0] = {flight.start, flight.onset_s};
  if (visited_ < static_cast<int>(visits_.size())) ++visited_;
  previous_ = saccade;
}

}  // namespace gazecore::targets
