// Duchowski's piecewise ARIMA model: between saccades, gaze is ARMA in fixation and ARIMA in
// pursuit.
#pragma once

#include <array>
#include <vector>

#include "gazecore/types.hpp"

namespace gazecore {

constexpr int kMaxArmaOrder = 4;

// With w the series after d differences, less its mean, and e white noise:
// w[t] = ar[0] w[t - 1] + ... + e[t] + ma[0] e[t - 1] + ...
struct Arima {
  int p = 0, d = 0, q = 0;
  std::array<double, kMaxArmaOrder> ar{}, ma{};
  double mean = kNaN;
  double sigma = kNaN;  // the standard deviation of e
};

// Fits finite values by conditional least squares, at the p and q up to max_order that have the
// lowest BIC. Each order needs ten values. The model is stationary and invertible.
Arima fit_arima(const double* values, Index size, int d, int max_order);

// The KPSS statistic against a constant mean, with floor(3 sqrt(size) / 13) lags; 0 if no value
// differs. Above kKpssLimit, stationarity is rejected at 5 %.
double kpss(const double* values, Index size);
constexpr double kKpssLimit = 0.463;

// A fixation drifts too, and enough samples will show it. So a segment is pursuit only if it fails
// the test on an axis and its mean also moves this far and this fast.
struct PursuitRule {
  double min_deg = 1.5;
  double min_deg_s = 0.5;
};

// Relabels, in place, the runs of fixation that are not stationary.
void mark_pursuit(const Gaze& gaze, const PursuitRule& rule, std::uint8_t* labels);

struct ParimaSegment {
  Span span;
  Index block = 0;
  double onset_s = 0, offset_s = 0;
  bool pursuit = false;
  double drift_deg = 0;          // how far the mean moves
  std::array<double, 2> kpss{};  // of x and y
  std::array<Arima, 2> models;   // d is 0 in fixation, and 1 or 2 in pursuit
};

// One segment for each run of tracked samples that are labelled kFixation.
std::vector<ParimaSegment> fit_parima(const Gaze& gaze, const std::uint8_t* labels,
                                      const PursuitRule& rule, int max_order);

}  // namespace gazecore
