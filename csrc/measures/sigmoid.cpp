#include <algorithm>
#include <cmath>

#include "base/checks.hpp"
#include "base/parallel.hpp"
#include "gazecore/kinematics.hpp"
#include "measures/sigmoid.hpp"
#include "simd/kernels.hpp"

namespace gazecore {
namespace {

using simd::NormalEquations;

constexpr double kHalfRise = 3.8918202981106265;  // ln(49): the curve is at 98 % this many b on
constexpr int kMaxIterations = 100;

struct Parameters {
  double a, t0, b;
};

// The tracked samples, scaled so that time runs from 0 to 1 and the largest angle is 1.
struct Curve {
  const double *t, *angle;
  Index size;

  NormalEquations system(Parameters p) const {
    return simd::kernels().logistic_system(t, angle, size, p.a, p.t0, p.b);
  }
};

struct Solution {
  Parameters p;
  double squares;  // of the residuals
  int iterations;
  bool settled;
};

// Solves (J'J + damping diag(J'J)) step = J'r. The step is not finite if that is singular.
Parameters solve(const NormalEquations& e, double damping) {
  const double aa = e.aa * (1 + damping), tt = e.tt * (1 + damping), bb = e.bb * (1 + damping);
  const double c00 = tt * bb - e.tb * e.tb, c01 = e.ab * e.tb - e.at * bb;
  const double c02 = e.at * e.tb - e.ab * tt, c11 = aa * bb - e.ab * e.ab;
  const double c12 = e.at * e.ab - aa * e.tb, c22 = aa * tt - e.at * e.at;
  const double determinant = aa * c00 + e.at * c01 + e.ab * c02;
  const double inverse = determinant > 0 ? 1 / determinant : kNaN;
  return {(c00 * e.ar + c01 * e.tr + c02 * e.br) * inverse,
          (c01 * e.ar + c11 * e.tr + c12 * e.br) * inverse,
          (c02 * e.ar + c12 * e.tr + c22 * e.br) * inverse};
}

// Gauss-Newton. If `damped`, a step that does not help is shortened as Marquardt does.
Solution descend(const Curve& curve, Parameters p, bool damped) {
  // Done when a full step would move the parameters by about a thousandth of their uncertainty.
  const double tolerance = 1e-6 / static_cast<double>(curve.size);
  NormalEquations here = curve.system(p);
  double damping = 0;
  int iteration = 0;
  while (++iteration < kMaxIterations && damping < 1e8) {
    Parameters step = solve(here, 0);
    const double gain = step.a * here.ar + step.t0 * here.tr + step.b * here.br;
    if (gain <= tolerance * here.rr + 1e-26 && std::abs(step.b) < 0.01 * p.b) {
      const Parameters last{p.a + step.a, p.t0 + step.t0, p.b + step.b};
      return {last, std::max(here.rr - gain, 0.0), iteration, true};
    }
    if (damping > 0) step = solve(here, damping);
    const Parameters next{p.a + step.a, p.t0 + step.t0, p.b + step.b};
    if (next.b > 0 && std::isfinite(next.a + next.t0 + next.b)) {
      const NormalEquations there = curve.system(next);
      if (!damped || there.rr < here.rr) {
        p = next;
        here = there;
        damping = damping > 1e-4 ? damping / 8 : 0;
        continue;
      }
    }
    if (!damped) break;
    damping = std::max(damping * 8, 1e-3);
  }
  return {p, here.rr, iteration, false};
}

// For a logistic s from 0 to 1, the area under s gives t0 and the area under s (1 - s) is b.
Parameters estimate(const Curve& curve) {
  const double a = std::max((curve.angle[curve.size - 1] + curve.angle[curve.size - 2]) / 2, 0.7);
  const double scale = 1 / a;
  double area = 0, width = 0;
  for (Index i = 1; i < curve.size; ++i) {
    const double s = std::clamp((curve.angle[i] + curve.angle[i - 1]) * 0.5 * scale, 0.0, 1.0);
    const double dt = curve.t[i] - curve.t[i - 1];
    area += s * dt;
    width += s * (1 - s) * dt;
  }
  return {a, 1 - area, std::max(width, 0.1 / static_cast<double>(curve.size))};
}

// The paper's Table 1 is for a saccade of 4 degrees in 40 ms; this is that table in those units.
// Its 64 starts with b = 0 have no curve, and are left out.
Solution search_grid(const Curve& curve) {
  Solution best{{kNaN, kNaN, kNaN}, kInf, 0, false};
  for (int i = 0; i < 8; ++i) {
    for (int j = 0; j < 8; ++j) {
      for (int k = 1; k < 8; ++k) {
        const Solution solution = descend(curve, {0.9 + 0.025 * i, j / 4.0, k / 8.0}, false);
        const bool better =
            solution.settled == best.settled ? solution.squares < best.squares : solution.settled;
        if (better) best = solution;
      }
    }
  }
  return best;
}

// Whether the samples pin the curve down: they hold its steepest point and two thirds of its
// height, and two of them, at least half a mean step apart, lie on the rise.
bool resolves(const Curve& curve, Parameters p) {
  const double* end = curve.t + curve.size;
  const double* first = std::lower_bound(curve.t, end, p.t0 - kHalfRise * p.b);
  const double* stop = std::lower_bound(first, end, p.t0 + kHalfRise * p.b);
  const double seen = stop > first ? stop[-1] - *first : 0;
  return seen >= 0.5 / static_cast<double>(curve.size - 1) && p.t0 > 0 && p.t0 < 1 &&
         std::abs(p.a) < 1.5;
}

}  // namespace

const char* describe(FitStatus status) {
  constexpr const char* kNames[kFitStatusCount] = {"converged", "too_few_samples", "flat",
                                                   "diverged", "unresolved"};
  return kNames[static_cast<int>(status)];
}

double SigmoidFit::amplitude() const { return std::abs(a); }
double SigmoidFit::peak_velocity() const { return std::abs(a) / (4 * b); }
double SigmoidFit::duration() const { return 2 * kHalfRise * b; }

SigmoidFit fit_sigmoid(const double* t, const double* angle, Index size, FitStart start) {
  Scratch times(size), angles(size);
  Index count = 0;
  double least = kInf, most = -kInf;
  for (Index i = 0; i < size; ++i) {
    if (!std::isfinite(t[i])) {
      throw Error("t[" + std::to_string(i) + "] is " + to_text(t[i]) + "; time must be finite");
    }
    if (i > 0 && t[i] < t[i - 1]) throw_time_order(t, i);
    if (!std::isfinite(angle[i])) continue;
    least = std::min(least, angle[i]);
    most = std::max(most, angle[i]);
    times[count] = t[i];
    angles[count++] = angle[i];
  }

  SigmoidFit fit;
  if (count < 4 || times[count - 1] == times[0]) return fit;
  fit.status = FitStatus::kFlat;
  if (least == most) return fit;

  const double origin = times[0], span = times[count - 1] - origin;
  const double height = most >= -least ? most : least;
  const double per_second = 1 / span, per_degree = 1 / height;
  for (Index i = 0; i < count; ++i) {
    times[i] = (times[i] - origin) * per_second;
    angles[i] *= per_degree;
  }
  const Curve curve{times.data(), angles.data(), count};
  const Solution solution =
      start == FitStart::kGrid ? search_grid(curve) : descend(curve, estimate(curve), true);

  fit.a = solution.p.a * height;
  fit.t0 = origin + solution.p.t0 * span;
  fit.b = solution.p.b * span;
  fit.rsd = std::abs(height) * std::sqrt(solution.squares / static_cast<double>(count - 2));
  fit.iterations = solution.iterations;
  fit.status = !resolves(curve, solution.p) ? FitStatus::kUnresolved
               : solution.settled           ? FitStatus::kConverged
                                            : FitStatus::kDiverged;
  return fit;
}

std::vector<SigmoidFit> fit_sigmoids(const double* t, const double* angle,
                                     const std::vector<Span>& curves, FitStart start) {
  std::vector<SigmoidFit> fits(curves.size());
  for_each_item(curves.size(), fitting_cost(curves.size(), start), [&](std::size_t i) {
    fits[i] = fit_sigmoid(t + curves[i].start, angle + curves[i].start, curves[i].size(), start);
  });
  return fits;
}

}  // namespace gazecore
