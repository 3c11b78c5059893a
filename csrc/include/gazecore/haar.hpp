// Orthonormal Haar transforms in one, two and three dimensions.
#pragma once

#include <vector>

#include "gazecore/types.hpp"

namespace gazecore {

constexpr int kMaxHaarLevels = 62;

// A row-major array (frames, rows, columns), split temporal_levels times along its frames and
// spatial_levels times within each frame. A signal has frames alone, and an image is one frame.
// Where a length is odd, its last value pairs with itself.
struct HaarPlan {
  Index frames = 1, rows = 1, columns = 1;
  int temporal_levels = 0, spatial_levels = 0;
};

// A row-major array of coefficients that begins at `offset`.
struct HaarBand {
  Index offset = 0, frames = 0, rows = 0, columns = 0;

  Index size() const { return frames * rows * columns; }
};

// The bands as they are packed. In time the approximation comes first, then the details from coarse
// to fine. Each of those is laid out likewise in space, where a level has three details: between
// rows, between columns, and diagonal.
std::vector<HaarBand> haar_bands(const HaarPlan& plan);

// The number of coefficients, which odd lengths make greater than that of the values.
Index haar_size(const HaarPlan& plan);

// `values` holds frames * rows * columns, and `coefficients` haar_size(plan). They do not overlap.
void haar(const float* values, const HaarPlan& plan, float* coefficients);
void haar(const double* values, const HaarPlan& plan, double* coefficients);
void inverse_haar(const float* coefficients, const HaarPlan& plan, float* values);
void inverse_haar(const double* coefficients, const HaarPlan& plan, double* values);

// The same from a pointer to each band, wherever they lie.
void inverse_haar(const float* const* bands, const HaarPlan& plan, float* values);
void inverse_haar(const double* const* bands, const HaarPlan& plan, double* values);

}  // namespace gazecore
