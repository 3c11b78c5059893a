// Degrees, velocity, resampling and precision.
#pragma once

#include <vector>

#include "gazecore/vec2.hpp"

namespace gazecore {

// One axis of a flat screen: a coordinate v lies (v - center) * cm_per_unit from its middle.
struct ScreenAxis {
  double center = 0;
  double cm_per_unit = 1;
};

// Visual angle from the middle of the screen. `distance_cm` holds `size` values if `per_sample`,
// or else one. `out` holds `size` values; what is not finite becomes NaN.
void to_degrees(const double* v, Index size, ScreenAxis axis, const double* distance_cm,
                bool per_sample, double* out);

// The angle between two lines of sight, in degrees.
double angle_between(Projection projection, Vec2d a, Vec2d b);

// How fast the line of sight turns at each sample, given the velocities of its x and y. `speed` may
// be vx.
void angular_speed(const Gaze& gaze, const double* vx, const double* vy, double* speed);

// The velocity functions write gaze.size values to vx and to vy. They use the real stamps, never
// reach across loss or a block's edge, and give NaN where there is no estimate.

// The step that arrives at each sample.
void velocity_difference(const Gaze& gaze, double* vx, double* vy);
// Engbert and Kliegl's five samples; three, then two, towards the ends of a tracked run.
void velocity_five_point(const Gaze& gaze, double* vx, double* vy);
// The slope of a least-squares polynomial of order 1 to 4 over about window_s. The window holds an
// odd number of samples, more than the order, and slides inwards at the ends of a tracked run.
void velocity_savgol(const Gaze& gaze, double window_s, int order, double* vx, double* vy);

enum class Resampling : std::uint8_t {
  kLinear,  // between the two neighbours; lost if either is
  kMean,    // of the tracked samples within half a period; linear where none is that near
};

// The block edges of `gaze` on a grid of rate_hz that begins anew with each block.
std::vector<Index> resampled_edges(const Gaze& gaze, double rate_hz);
// t, x and y hold resampled_edges(gaze, rate_hz).back() values each.
void resample(const Gaze& gaze, double rate_hz, Resampling method, double* t, double* x, double* y);

// Copies gaze to x and y, bridging each run of loss up to max_s with a straight line. Returns the
// number of samples filled.
Index fill_gaps(const Gaze& gaze, double max_s, double* x, double* y);

// Sums from which precision follows. They add up over spans, each taken about its own mean.
struct Scatter {
  Index tracked = 0;  // samples
  Index freedom = 0;  // tracked samples, less one for each mean
  Index steps = 0;    // pairs of neighbours that are both tracked
  double xx = 0, yy = 0, xy = 0, step_squares = 0;

  Scatter& operator+=(const Scatter& other);
  double rms_s2s() const;
  double standard_deviation() const;
  double bcea(double probability) const;  // the ellipse's area
};

Scatter scatter(const Gaze& gaze, Span span);

// The mean of the tracked samples; NaN if there is none.
Vec2d centroid(const Gaze& gaze, Span span);

}  // namespace gazecore
