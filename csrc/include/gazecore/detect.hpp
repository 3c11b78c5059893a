// Threshold detectors. Each writes gaze.size Label codes to `labels`.
#pragma once

#include "gazecore/types.hpp"

namespace gazecore {

// Rules for events too short to be real. Saccades are judged first.
struct MinDurations {
  double saccade_s = 0;   // a shorter saccade is fixation
  double fixation_s = 0;  // a shorter fixation between two saccades joins them
};

// One step of the 240 Hz tracker of Böhme et al. Measured over less, speed is mostly noise.
constexpr double kSpeedWindowSeconds = 1.0 / 240;

struct SpeedThresholds {
  double high_deg_s = 160;  // a saccade exceeds this somewhere,
  double low_deg_s = 20;    // and lasts, before and after, for as long as it exceeds this
  // Speed is the displacement over about this long, centred on the sample. With 0, and on slow
  // trackers, it is the step that arrives at the sample.
  double window_s = 0;
};

// Böhme et al.'s hysteresis; with equal thresholds it is I-VT. Throws if time does not rise.
// It sees a straight line across loss of up to bridge_s, without copying the gaze.
void detect_by_speed(const Gaze& gaze, const SpeedThresholds& thresholds,
                     const MinDurations& minimum, std::uint8_t* labels, double bridge_s = 0);

// The same detector as published, on bare arrays: 1 in saccades and 0 elsewhere.
void hysteresis_mask(const double* t, const double* x, const double* y, Index size,
                     double high_deg_s, double low_deg_s, std::uint8_t* mask);

// Salvucci and Goldberg's I-DT, in linear time. Dispersion is the range of x plus that of y.
void detect_idt(const Gaze& gaze, double dispersion_deg, double min_fixation_s,
                std::uint8_t* labels);

// Engbert and Kliegl: velocity outside an ellipse of `factor` times each block's median-based
// noise, which is taken to be at least min_noise_deg_s. If gaps in `gaze` were filled, the noise is
// measured on the gaze as `recorded`, since a straight line has none.
void detect_engbert(const Gaze& gaze, double factor, double min_noise_deg_s,
                    const MinDurations& minimum, std::uint8_t* labels,
                    const Gaze* recorded = nullptr);

struct BlinkRule {
  double min_s = 0;     // a run of loss at least this long
  double max_s = 0;     // and at most this long is a blink;
  double margin_s = 0;  // so are the saccades, noise and loss that adjoin it within this time
};

// Relabels blinks in place. Loss at a block's edge has no known length and stays loss.
void mark_blinks(const Gaze& gaze, const BlinkRule& rule, std::uint8_t* labels);

}  // namespace gazecore
