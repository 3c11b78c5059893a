#pragma once

#include <cmath>

namespace gazecore {

// A displacement or a velocity.
struct Arrow {
  float x = 0, y = 0;

  float square() const { return x * x + y * y; }
  float length() const { return std::sqrt(square()); }
  float dot(Arrow other) const { return x * other.x + y * other.y; }
  Arrow operator+(Arrow other) const { return {x + other.x, y + other.y}; }
  Arrow operator-(Arrow other) const { return {x - other.x, y - other.y}; }
  Arrow operator*(float factor) const { return {x * factor, y * factor}; }
};

}  // namespace gazecore
