#pragma once

#include "ferns/model/model_view.hpp"

namespace gazecore {

// The two halves of load_model. The first throws as it does.
ferns::ModelView checked_view(const std::uint8_t* bytes, std::size_t size);
Model unpack_model(const ferns::ModelView& view);

}  // namespace gazecore
