// Gaze prediction on whole arrays. A live stream is in gazecore.h.
#pragma once

#include "gazecore/types.hpp"

namespace gazecore {

// Böhme et al.'s NS predictor, or M2 if `saccade` is null. Writes the prediction made at each
// sample for `steps` later, from the last `history`; it is NaN in loss and in saccades.
void predict_ns(const double* x, const double* y, const std::uint8_t* saccade, Index size,
                int history, int steps, double alpha, double* out_x, double* out_y);

}  // namespace gazecore
