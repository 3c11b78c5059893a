// Duchowski's segmentation of gaze by Haar modulus maxima: on the time series, and over frames.
#pragma once

#include <vector>

#include "gazecore/detect.hpp"

namespace gazecore {

struct WaveletSettings {
  // The levels are those whose wavelet lasts from min_span_s to max_span_s, or else the nearest.
  double min_span_s = 0.01;
  double max_span_s = 0.1;
  double alpha = 0.01;  // a maximum exceeds this share of the range of its level's maxima,
  double factor = 6;    // stands this many times the noise above its surroundings,
  double min_amplitude_deg = 0.3;  // and as far as a step of this size would
};

// Writes gaze.size labels: saccade, lost, and fixation for the rest, which mark_pursuit of
// parima.hpp can divide.
// If gaps in `gaze` were filled, samples that were lost as `recorded` do not count for the noise.
void detect_wavelet(const Gaze& gaze, const WaveletSettings& settings, const MinDurations& minimum,
                    std::uint8_t* labels, const Gaze* recorded = nullptr);

// What becomes of the temporal coefficients at the modulus maxima.
enum class FrameRule : std::uint8_t {
  kErase,   // the detail and the approximation go, which leaves nothing there
  kDelete,  // the detail goes, as the paper's text has it
  kKeep,    // every other detail goes, as its formula has it
};

struct FrameSettings {
  double frame_rate_hz = 30;
  double pixel_deg = 1.28;
  double cell_deg = 1.28;  // the spatial level is the one whose cells are nearest to this size
  double span_s = 0.1;     // the temporal levels are those that last up to this long; at least one
  double alpha = 0.05;
  double region_deg = 5;  // the most by which the cells of one region differ in x and in y
  FrameRule rule = FrameRule::kErase;
};

struct FrameRegion {
  Index block = 0;
  Index frame = 0;      // from the block's first sample
  double x = 0, y = 0;  // the centroid
  double area_deg2 = 0;
};

// The regions that are left in each frame, in order. No frame is ever drawn: beside the result,
// memory is that of the samples of a few frames. Throws if time does not rise.
std::vector<FrameRegion> frame_regions(const Gaze& gaze, const FrameSettings& settings);

// Writes gaze.size labels: saccade in the frames that are left with no region, or else fixation.
void detect_wavelet_frames(const Gaze& gaze, const FrameSettings& settings, std::uint8_t* labels);

}  // namespace gazecore
