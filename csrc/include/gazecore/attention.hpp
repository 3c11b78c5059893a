// Wang, Chen and Chen's regions of attention, and the degrading of a frame around a region.
#pragma once

#include <vector>

#include "gazecore/signal.hpp"

namespace gazecore {

// The index of the point with the most weight closer to it than `radius`, its own included; the
// first of equals. Points that are not finite are left out, and -1 says that none is left. Weights
// are finite and not negative. They are rounded to about 2^-51 of their total, so that no sum of
// them is, and the answer is the same on every target.
Index densest_point(const double* x, const double* y, const double* weights, Index size,
                    double radius);

struct RegionSettings {
  double merge_deg = 1;      // clusters merge while their centroids are this near the first's
  double min_dwell_s = 0.1;  // a region with less is dropped
  double radius_deg = 0.3;   // of the densest centre
  double revisit_deg = 1;    // a region this near the first at some place is at that place
};

struct Region {
  Span span;  // from the first sample of its first cluster to the end of its last
  Index block = 0;
  double onset_s = 0, offset_s = 0;
  Index clusters = 0;
  Index samples = 0;  // in the clusters, whose durations add up to dwell_s
  double dwell_s = 0;
  Index densest = 0;  // the sample; of equally dense ones, the nearest to their mean
  Index place = 0;    // numbered in the order of first visits
};

// The regions in viewing order. The clusters are the runs of tracked samples labelled kFixation,
// by a low-threshold I-VT in the paper.
std::vector<Region> attention_regions(const Gaze& gaze, const std::uint8_t* labels,
                                      const RegionSettings& settings);

struct Spread {
  Vec2d mean = kNoPosition;
  double rms = kNaN;  // the distance from the mean
};

// Of the tracked samples in a span that are labelled kFixation, in whatever unit `gaze` has.
Spread fixation_spread(const Gaze& gaze, const std::uint8_t* labels, Span span);

struct Fovea {
  Vec2d center = kNoPosition;  // in pixels; 0 is the middle of the first
  Vec2d px_per_deg = kNoPosition;
  double region_deg = 5;  // the diameter of what stays as it is
  double falloff = 0.03;  // beyond it, the finest detail grows by this share of the distance
};

// `frame` and `out` each hold rows * columns * channels bytes, channels last.
void foveate(const std::uint8_t* frame, Index rows, Index columns, Index channels,
             const Fovea& fovea, std::uint8_t* out);

}  // namespace gazecore
