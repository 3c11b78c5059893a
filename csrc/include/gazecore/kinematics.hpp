// Metodiev's saccade model: angle(t) = a / (1 + exp((t0 - t) / b)).
#pragma once

#include <vector>

#include "gazecore/events.hpp"
#include "gazecore/vec2.hpp"

namespace gazecore {

enum class FitStatus : std::uint8_t {
  kConverged,
  kTooFewSamples,  // under four
  kFlat,           // the angle does not change
  kDiverged,       // no minimum was reached
  kUnresolved,     // the samples do not pin the curve down: it rises between two, or beyond them
};

constexpr int kFitStatusCount = 5;
const char* describe(FitStatus status);

// The parameters are the last ones reached, or NaN; trust them only if converged().
struct SigmoidFit {
  double a = kNaN, t0 = kNaN, b = kNaN;
  double rsd = kNaN;  // sqrt(sum of squared residuals / (samples - 2)), as in the paper
  int iterations = 0;
  FitStatus status = FitStatus::kTooFewSamples;

  bool converged() const { return status == FitStatus::kConverged; }
  double amplitude() const;
  double peak_velocity() const;
  double duration() const;  // from 2 % to 98 % of the amplitude
};

enum class FitStart : std::uint8_t {
  kEstimate,  // one closed-form start, damped steps
  kGrid,      // the paper's 512 starts, plain Gauss-Newton steps, the lowest RSD
};

// Skips samples whose angle is not finite. Throws unless t is finite and never falls.
SigmoidFit fit_sigmoid(const double* t, const double* angle, Index size, FitStart start);

// One fit for each span of t and angle.
std::vector<SigmoidFit> fit_sigmoids(const double* t, const double* angle,
                                     const std::vector<Span>& curves, FitStart start);

// What is fitted of one saccade: its samples with a margin on either side, short of loss and of
// other saccades. A sample's angle is its distance from `origin` in the direction of
// `displacement`.
struct FitWindow {
  Span span;
  Vec2d origin, displacement;
};

// These two take all the saccades of a recording, in order.
FitWindow fit_window(const Gaze& gaze, const std::vector<Event>& saccades, std::size_t index);
std::vector<SigmoidFit> fit_saccades(const Gaze& gaze, const std::vector<Event>& saccades,
                                     FitStart start);

}  // namespace gazecore
