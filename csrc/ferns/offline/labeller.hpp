#pragma once

#include "gazecore/ferns.hpp"

namespace gazecore::ferns::offline {

// Labels a recording with a model that is not online. The arguments are those of detect_ferns.
void label(const Gaze& gaze, const Model& model, const std::vector<std::uint8_t>& codes,
           std::uint8_t* labels, float* confidence);

}  // namespace gazecore::ferns::offline
