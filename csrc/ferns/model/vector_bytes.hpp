// How the eye's slow paths become bytes. Stored models depend on every bit of this.
#pragma once

#include "base/arrow.hpp"
#include "ferns/model/quantise.hpp"

namespace gazecore::ferns {

inline std::uint8_t speed_byte(Arrow velocity) { return level_of_square(4 * velocity.square()); }
inline std::uint8_t length_byte(Arrow length) { return level_of_square(1024 * length.square()); }
inline std::uint8_t cosine(Arrow a, Arrow b) { return cosine_byte(a.x, a.y, b.x, b.y); }
inline std::uint8_t along(Arrow a, Arrow b) { return projection_byte(8 * a.x, 8 * a.y, b.x, b.y); }
inline std::uint8_t levelness(Arrow a) { return share_byte(a.x * a.x, a.square()); }

}  // namespace gazecore::ferns
