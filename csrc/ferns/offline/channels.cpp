#include "ferns/offline/channels.hpp"

#include <cstdlib>

namespace gazecore::ferns {

void Planes::resize(int channels, Index cells, double period) {
  size = cells;
  period_s = period;
  margin = cells_in_ms(kFarthestMs) + kFarthestSteps + 64;  // and a register's overhang
  bytes.resize(static_cast<std::size_t>(channels));
  for (Padded<Byte>& channel : bytes) channel.resize(size, margin);
}

void Planes::extend(int first, int stop) const {
  for (int channel = first; channel < stop; ++channel)
    bytes[static_cast<std::size_t>(channel)].extend();
}

const Byte* Planes::find(Feature feature) const {
  const Index away = cells_in_ms(std::abs(feature.milliseconds), 0);
  return (*this)[feature.channel] + feature.steps + (feature.milliseconds < 0 ? -away : away);
}

}  // namespace gazecore::ferns
