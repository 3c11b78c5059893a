#pragma once

#include <vector>

#include "gazecore/types.hpp"

namespace gazecore {

struct WeightedPoint {
  double x, y, weight;
  Index index;
};

// The points that share the greatest density, in no order. All numbers are finite.
std::vector<WeightedPoint> densest_points(std::vector<WeightedPoint> points, double radius);

// Throws unless the square of the radius is an ordinary number.
void require_radius(const char* name, double radius);

}  // namespace gazecore
