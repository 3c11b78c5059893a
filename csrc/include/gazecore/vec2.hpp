#pragma once

#include <cmath>

#include "gazecore/types.hpp"

namespace gazecore {

// A position, a displacement or a velocity in the plane.
template <class T>
struct Vec2 {
  T x = 0, y = 0;

  T dot(Vec2 other) const { return x * other.x + y * other.y; }
  T cross(Vec2 other) const { return x * other.y - y * other.x; }
  T squared_length() const { return dot(*this); }
  T length() const { return std::sqrt(squared_length()); }
  Vec2 operator+(Vec2 other) const { return {x + other.x, y + other.y}; }
  Vec2 operator-(Vec2 other) const { return {x - other.x, y - other.y}; }
  Vec2 operator*(T factor) const { return {x * factor, y * factor}; }
};

using Vec2f = Vec2<float>;
using Vec2d = Vec2<double>;

// A position that is lost or unknown has NaN in both x and y.
constexpr Vec2d kNoPosition{kNaN, kNaN};
inline bool is_lost(Vec2d position) { return std::isnan(position.x); }

}  // namespace gazecore
