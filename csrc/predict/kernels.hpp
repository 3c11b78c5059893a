// The predictors' way to their kernels. An embedded build has the portable ones alone, and no table
// that would bring in every other kernel.
#pragma once

#include "simd/kernels.hpp"

#if defined(GAZECORE_EMBEDDED)
namespace gazecore::simd::portable {
Dense dense;
AddCurvature add_curvature;
OffsetProducts offset_products;
AddOffsets add_offsets;
}  // namespace gazecore::simd::portable
#define GAZECORE_KERNEL(name) simd::portable::name
#else
#define GAZECORE_KERNEL(name) simd::kernels().name
#endif
