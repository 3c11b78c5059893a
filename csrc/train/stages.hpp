// These add a model's boosted stages, one after another. tick() is called after each fern.
#pragma once

#include "gazecore/ferns.hpp"

namespace gazecore::ferns {

void train_offline(Model& model, const std::vector<Example>& examples,
                   const std::vector<Boosting>& fast, const std::vector<Boosting>& slow,
                   std::uint64_t seed, const std::function<void()>& tick);

// `parts` are the fast stages, the slow ones and the delayed stages.
void train_causal(Model& model, const std::vector<Example>& examples,
                  const std::array<const std::vector<Boosting>*, 3>& parts, std::uint64_t seed,
                  const std::function<void()>& tick);

}  // namespace gazecore::ferns
