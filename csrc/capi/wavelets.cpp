// Haar transforms, PARIMA, and regions over frames and of attention.
#include <cmath>

#include "capi/batch.hpp"
#include "gazecore/api.hpp"
#include "gazecore/attention.hpp"
#include "gazecore/haar.hpp"
#include "gazecore/parima.hpp"
#include "gazecore/wavelet.hpp"

using namespace gazecore;
using namespace gazecore::capi;

namespace {

HaarPlan read_plan(const gazecore_haar_plan* given) {
  gazecore_haar_plan fields{};
  require(read_struct(given, fields));
  if (fields.type != GAZECORE_FLOAT32 && fields.type != GAZECORE_FLOAT64)
    throw Error("a Haar transform takes GAZECORE_FLOAT32 or GAZECORE_FLOAT64");
  return {to_index(fields.frames), to_index(fields.rows), to_index(fields.columns),
          fields.temporal_levels, fields.spatial_levels};
}

template <class Transform>
gazecore_status run_haar(const gazecore_haar_plan* given, const void* from, void* to,
                         Transform transform) {
  return guarded([&] {
    const HaarPlan plan = read_plan(given);
    require(check_arrays(static_cast<std::size_t>(haar_size(plan)), from, to));
    if (given->type == GAZECORE_FLOAT32) {
      transform(static_cast<const float*>(from), plan, static_cast<float*>(to));
    } else {
      transform(static_cast<const double*>(from), plan, static_cast<double*>(to));
    }
  });
}

gazecore_region_config region_defaults() {
  const RegionSettings settings;
  return {0, settings.merge_deg, settings.min_dwell_s, settings.radius_deg, settings.revisit_deg};
}

}  // namespace

gazecore_status gazecore_haar_size(const gazecore_haar_plan* plan, size_t* count) {
  return guarded([&] {
    require(check_pointers(count));
    *count = static_cast<std::size_t>(haar_size(read_plan(plan)));
  });
}

gazecore_status gazecore_haar(const gazecore_haar_plan* plan, const void* values,
                              void* coefficients) {
  return run_haar(plan, values, coefficients, [](auto... all) { haar(all...); });
}

gazecore_status gazecore_inverse_haar(const gazecore_haar_plan* plan, const void* coefficients,
                                      void* values) {
  return run_haar(plan, coefficients, values, [](auto... all) { inverse_haar(all...); });
}

gazecore_status gazecore_fit_arima(const double* values, size_t count, int32_t d, int32_t max_order,
                                   gazecore_arima* model) {
  return guarded([&] {
    require(check_arrays(count, values));
    require(check_size(model));
    const Index size = to_index(count);
    if (!std::all_of(values, values + size, [](double v) { return std::isfinite(v); }))
      throw Error("the values must be finite");
    const Arima fit = fit_arima(values, size, d, max_order);
    gazecore_arima result{0, fit.p, fit.d, fit.q, {}, {}, fit.mean, fit.sigma, kpss(values, size)};
    std::copy(fit.ar.begin(), fit.ar.end(), result.ar);
    std::copy(fit.ma.begin(), fit.ma.end(), result.ma);
    write_struct(result, model);
  });
}

gazecore_status gazecore_frame_regions(const gazecore_gaze* gaze,
                                       const gazecore_detect_config* config, double region_deg,
                                       gazecore_frame_region* regions, size_t capacity,
                                       size_t* count) {
  return guarded([&] {
    gazecore_detect_config c = api::configure(GAZECORE_WAVELET3D);
    const Recording recording(gaze);
    require(read_struct(config, c));
    require(check_pointers(count));
    const std::vector<FrameRegion> all =
        frame_regions(recording.gaze(),
                      {c.frame_rate_hz, c.pixel_deg, c.cell_deg, c.span_s, c.alpha, region_deg});
    const auto item = [&](std::size_t k) {
      const FrameRegion& r = all[k];
      return gazecore_frame_region{0, r.block, r.frame, r.x, r.y, r.area_deg2};
    };
    write_array(all.size(), item, regions, capacity, count);
  });
}

gazecore_status gazecore_densest_center(const double* x, const double* y, const double* weights,
                                        size_t count, double radius, double* center_x,
                                        double* center_y) {
  return guarded([&] {
    require(check_arrays(count, x, y, weights));
    require(check_pointers(center_x, center_y));
    const Index at = densest_point(x, y, weights, to_index(count), radius);
    *center_x = at < 0 ? kNaN : x[at];
    *center_y = at < 0 ? kNaN : y[at];
  });
}

gazecore_status gazecore_region_defaults(gazecore_region_config* config) {
  return guarded([&] {
    require(check_size(config));
    write_struct(region_defaults(), config);
  });
}

gazecore_status gazecore_attention_regions(const gazecore_gaze* gaze, const uint8_t* labels,
                                           const gazecore_region_config* config,
                                           gazecore_region* regions, size_t capacity,
                                           size_t* count) {
  return guarded([&] {
    gazecore_region_config c = region_defaults();
    const Recording recording(gaze);
    require(read_struct(config, c));
    require(check_pointers(count));
    require(check_arrays(recording.size(), labels));
    const Gaze& view = recording.gaze();
    const std::vector<Region> all =
        attention_regions(view, labels, {c.merge_deg, c.min_dwell_s, c.radius_deg, c.revisit_deg});
    const auto item = [&](std::size_t k) {
      const Region& r = all[k];
      const Spread spread = fixation_spread(view, labels, r.span);
      return gazecore_region{
          0,          r.block,   r.span.start,      r.span.stop,       r.place,       r.onset_s,
          r.offset_s, r.dwell_s, view.x[r.densest], view.y[r.densest], spread.mean.x, spread.mean.y,
          spread.rms};
    };
    write_array(all.size(), item, regions, capacity, count);
  });
}
