// How the eye's slow phases become bytes. Stored models depend on every bit of this.
#pragma once

#include "ferns/model/quantise.hpp"
#include "gazecore/vec2.hpp"

namespace gazecore::ferns {

inline std::uint8_t speed_byte(Vec2f velocity) {
  return log_byte_of_square(4 * velocity.squared_length());
}
inline std::uint8_t length_byte(Vec2f length) {
  return log_byte_of_square(1024 * length.squared_length());
}
inline std::uint8_t cosine(Vec2f a, Vec2f b) { return cosine_byte(a.x, a.y, b.x, b.y); }
inline std::uint8_t along(Vec2f a, Vec2f b) { return projection_byte(8 * a.x, 8 * a.y, b.x, b.y); }
inline std::uint8_t horizontality(Vec2f a) { return share_byte(a.x * a.x, a.squared_length()); }

}  // namespace gazecore::ferns
