// Online models on whole recordings. Both functions run the code of a live stream.
#pragma once

#include "gazecore/ferns.hpp"

namespace gazecore::ferns {

// As detect_ferns.
void detect_online(const Gaze& gaze, const Model& model, const std::vector<std::uint8_t>& codes,
                   std::uint8_t* labels, float* confidence);

// Adds the fast stages, the slow ones and the reviews. tick() is called after each fern.
void train_online(Model& model, const std::vector<Example>& examples,
                  const std::array<const std::vector<Boosting>*, 3>& parts, std::uint64_t seed,
                  const std::function<void()>& tick);

}  // namespace gazecore::ferns
