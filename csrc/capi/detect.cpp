// Labels, events and the fits of saccades.
#include "gazecore/detect.hpp"

#include "capi/batch.hpp"
#include "ferns/model/model_file.hpp"
#include "gazecore/kinematics.hpp"
#include "gazecore/parima.hpp"
#include "gazecore/signal.hpp"
#include "gazecore/wavelet.hpp"

using namespace gazecore;
using namespace gazecore::capi;

namespace {

constexpr double kSpeedWindowSeconds = 1.0 / 240;

gazecore_status run_ferns(const Gaze& gaze, const gazecore_model* model, std::uint8_t* labels,
                          float* confidence) {
  if (model == nullptr) return GAZECORE_NO_MODEL;
  GAZECORE_TRY(check_object(model));
  std::vector<std::uint8_t> codes(model->view.class_count);
  for (std::size_t c = 0; c < codes.size(); ++c) codes[c] = model->view.classes[c].label;
  std::vector<float> unwanted(confidence == nullptr ? static_cast<std::size_t>(gaze.size) : 0);
  detect_ferns(gaze, unpack_model(model->view), codes, labels,
               confidence == nullptr ? unwanted.data() : confidence);
  return GAZECORE_OK;
}

gazecore_event describe(const Gaze& gaze, const Event& event) {
  gazecore_event out{0,
                     event.label,
                     event.block,
                     event.span.start,
                     event.span.stop,
                     event.onset_s,
                     event.offset_s,
                     kNaN,
                     kNaN,
                     kNaN,
                     kNaN,
                     kNaN,
                     kNaN,
                     kNaN,
                     kNaN};
  if (event.label == kLost || event.label == kBlink) return out;
  const bool flies = event.label == kSaccade || event.label == kPso;
  const Span path = flies ? saccade_path(gaze, event) : event.span;
  const Motion motion = measure(gaze, {path}, kSpeedWindowSeconds)[0];
  const Vec2d center = centroid(gaze, event.span);
  out.x = center.x;
  out.y = center.y;
  out.start_x = gaze.x[path.start];
  out.start_y = gaze.y[path.start];
  out.end_x = gaze.x[path.stop - 1];
  out.end_y = gaze.y[path.stop - 1];
  out.amplitude_deg = motion.amplitude;
  out.peak_velocity_deg_s = motion.peak_speed;
  return out;
}

gazecore_sigmoid describe(const SigmoidFit& fit) {
  return {0,
          fit.converged() ? std::uint8_t{1} : std::uint8_t{0},
          fit.a,
          fit.t0,
          fit.b,
          fit.rsd,
          fit.amplitude(),
          fit.peak_velocity(),
          fit.duration()};
}

}  // namespace

gazecore_status gazecore_detect_defaults(gazecore_detect_config* config, int32_t method,
                                         const gazecore_model* model) {
  return guarded([&]() -> gazecore_status {
    GAZECORE_TRY(check_size(config));
    if (method < GAZECORE_FERNS || method > GAZECORE_WAVELET3D) return GAZECORE_BAD_METHOD;
    const SpeedThresholds speed;
    const WaveletSettings series;
    const PursuitRule pursuit;
    const FrameSettings frames;
    // clang-format off
    gazecore_detect_config own{
        0, method, model, speed.high_deg_s, speed.low_deg_s, kSpeedWindowSeconds,
        1, 6, 0.5,        // I-DT and Engbert
        0, 0.02,          // the least durations
        0.03, 0.7, 0.15,  // blinks
        series.min_span_s, series.max_span_s, series.alpha, series.min_amplitude_deg,
        pursuit.min_deg, pursuit.min_deg_s,
        frames.frame_rate_hz, frames.pixel_deg, frames.cell_deg, frames.span_s};
    // clang-format on
    if (method == GAZECORE_WAVELET3D) own.alpha = frames.alpha;
    if (method == GAZECORE_IVT) {
      own.high_deg_s = 40;
      own.window_s = 0.008;
      own.min_saccade_s = 0.01;
    }
    if (method == GAZECORE_IDT) own.min_fixation_s = 0.06;
    if (method == GAZECORE_ENGBERT) own.min_saccade_s = 0.012;
    give(own, config);
    return GAZECORE_OK;
  });
}

gazecore_status gazecore_detect(const gazecore_gaze* gaze, const gazecore_detect_config* config,
                                uint8_t* labels, float* confidence) {
  return guarded([&]() -> gazecore_status {
    Recording own;
    gazecore_detect_config c{};
    GAZECORE_TRY(own.open(gaze));
    GAZECORE_TRY(take(config, c));
    GAZECORE_TRY(need_arrays(own.size(), labels));
    const MinDurations minimum{c.min_saccade_s, c.min_fixation_s};
    switch (c.method) {
      case GAZECORE_FERNS:
        return run_ferns(own.gaze(), c.model, labels, confidence);
      case GAZECORE_IVT:
        c.low_deg_s = c.high_deg_s;
        [[fallthrough]];
      case GAZECORE_HYSTERESIS:
        detect_by_speed(own.gaze(), {c.high_deg_s, c.low_deg_s, c.window_s}, minimum, labels);
        break;
      case GAZECORE_IDT:
        detect_idt(own.gaze(), c.dispersion_deg, c.min_fixation_s, labels);
        break;
      case GAZECORE_ENGBERT:
        detect_engbert(own.gaze(), c.factor, c.min_noise_deg_s, minimum, labels);
        break;
      case GAZECORE_WAVELET:
        detect_wavelet(own.gaze(),
                       {c.min_span_s, c.max_span_s, c.alpha, c.factor, c.min_amplitude_deg},
                       minimum, labels);
        break;
      case GAZECORE_WAVELET3D:
        detect_wavelet_frames(
            own.gaze(), {c.frame_rate_hz, c.pixel_deg, c.cell_deg, c.span_s, c.alpha}, labels);
        break;
      default:
        return GAZECORE_BAD_METHOD;
    }
    mark_blinks(own.gaze(), {c.min_blink_s, c.max_blink_s, c.blink_margin_s}, labels);
    if (c.method == GAZECORE_WAVELET && c.min_pursuit_deg != kInf && c.min_pursuit_deg_s != kInf)
      mark_pursuit(own.gaze(), {c.min_pursuit_deg, c.min_pursuit_deg_s}, labels);
    if (confidence != nullptr) std::fill_n(confidence, own.size(), static_cast<float>(kNaN));
    return GAZECORE_OK;
  });
}

gazecore_status gazecore_find_events(const gazecore_gaze* gaze, const uint8_t* labels,
                                     gazecore_event* events, size_t capacity, size_t* count) {
  return guarded([&]() -> gazecore_status {
    Recording own;
    GAZECORE_TRY(own.open(gaze));
    GAZECORE_TRY(need(count));
    GAZECORE_TRY(need_arrays(own.size(), labels));
    const std::vector<Event> found = find_events(own.gaze(), labels);
    const auto item = [&](std::size_t k) { return describe(own.gaze(), found[k]); };
    return give_all(found.size(), item, events, capacity, count);
  });
}

gazecore_status gazecore_fit_sigmoid(const double* t, const double* angle, size_t count,
                                     int32_t grid, gazecore_sigmoid* fit) {
  return guarded([&]() -> gazecore_status {
    GAZECORE_TRY(need_arrays(count, t, angle));
    GAZECORE_TRY(check_size(fit));
    give(describe(fit_sigmoid(t, angle, to_index(count),
                              grid != 0 ? FitStart::kGrid : FitStart::kEstimate)),
         fit);
    return GAZECORE_OK;
  });
}

gazecore_status gazecore_fit_saccades(const gazecore_gaze* gaze, const uint8_t* labels,
                                      gazecore_sigmoid* fits, size_t capacity, size_t* count) {
  return guarded([&]() -> gazecore_status {
    Recording own;
    GAZECORE_TRY(own.open(gaze));
    GAZECORE_TRY(need(count));
    GAZECORE_TRY(need_arrays(own.size(), labels));
    std::vector<Event> saccades;
    for (const Event& event : find_events(own.gaze(), labels)) {
      if (event.label == kSaccade) saccades.push_back(event);
    }
    std::vector<SigmoidFit> found;
    if (saccades.size() <= capacity)
      found = fit_saccades(own.gaze(), saccades, FitStart::kEstimate);
    return give_all(
        saccades.size(), [&](std::size_t k) { return describe(found[k]); }, fits, capacity, count);
  });
}
