// The bins of labelled recordings that a trainer learns from.
#pragma once

#include <vector>

#include "ferns/offline/grid.hpp"

namespace gazecore::ferns {

// Checks what both trainers need, and notes the usual rate in the model.
void prepare_training(Model& model, const std::vector<Example>& examples);

// The classes allowed at each bin of an example's grid.
std::vector<std::uint8_t> allowed_bins(const Example& example, const offline::Grid& grid);

// Sets each class's least duration and costs of switching from the labels of the examples.
void learn_decoding(const std::vector<Example>& examples, Model& model);

}  // namespace gazecore::ferns
