// Times the kernels directly, on each SIMD target, and checks each answer against the portable one.
// Usage: gazecore_bench_kernels [samples] [threads]
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <numeric>

#include "gazecore/detect.hpp"
#include "gazecore/ferns.hpp"
#include "gazecore/gazecore.h"
#include "gazecore/kinematics.hpp"
#include "gazecore/predict.hpp"
#include "gazecore/runtime.hpp"
#include "gazecore/signal.hpp"
#include "gazecore/timing.hpp"
#include "synthetic.hpp"

namespace {

using namespace gazecore;

struct Kernel {
  const char* name;
  std::function<void()> run;
  std::function<double()> answer;  // a sum over the output
  Index items;                     // what the time is divided by
};

double best_seconds(const std::function<void()>& run) {
  double best = kInf, spent = 0;
  for (int runs = 0; runs < 3 || spent < 0.15; ++runs) {
    const auto start = std::chrono::steady_clock::now();
    run();
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    best = std::min(best, took.count());
    spent += took.count();
  }
  return best;
}

// The floor for any kernel that looks at t, x and y: one pass with no arithmetic to speak of.
std::uint64_t read_arrays(const Gaze& gaze) {
  std::uint64_t all = 0;
  for (Index i = 0; i < gaze.size; ++i) {
    std::uint64_t t = 0, x = 0, y = 0;
    std::memcpy(&t, gaze.t + i, 8);
    std::memcpy(&x, gaze.x + i, 8);
    std::memcpy(&y, gaze.y + i, 8);
    all ^= t ^ x ^ y;
  }
  return all;
}

bool report(const std::vector<Kernel>& kernels) {
  std::printf("%-28s", "ns per sample");
  for (const std::string& target : simd_targets()) std::printf("%10s", target.c_str());
  bool agree = true;
  for (const Kernel& kernel : kernels) {
    std::printf("\n%-28s", kernel.name);
    double expected = 0;
    for (const std::string& target : simd_targets()) {
      set_simd_target(target);
      std::printf("%10.2f", best_seconds(kernel.run) * 1e9 / static_cast<double>(kernel.items));
      if (target == "portable") expected = kernel.answer();
      if (std::abs(kernel.answer() - expected) <= 1e-6 * std::abs(expected)) continue;
      std::printf(" WRONG");
      agree = false;
    }
  }
  std::printf("\n");
  return agree;
}

bool run(Index n) {
  testing::Synthetic s = testing::synthetic(n, 0, 0.0002);
  for (Index i = 0; i < n; ++i) s.t[i] = 0.002 * static_cast<double>(i);
  const Gaze gaze = s.view();
  std::vector<double> a(n), b(n), c(n);
  std::vector<std::uint8_t> labels(n);
  std::uint8_t* out = labels.data();
  detect_by_speed(gaze, {}, {}, out);
  std::vector<Event> saccades;
  std::vector<Span> spans;
  for (const Event& event : find_events(gaze, out)) {
    spans.push_back(event.span);
    if (event.label == kSaccade) saccades.push_back(event);
  }

  std::size_t file_size = 0;
  const void* file = gazecore_offline_model_file(&file_size);
  const Model model = load_model(static_cast<const std::uint8_t*>(file), file_size);
  std::vector<float> confidence(n);

  double value = 0;
  const double distance = 60;
  const auto of_value = [&] { return value; };
  const auto of_labels = [&] { return std::accumulate(labels.begin(), labels.end(), 0.0); };
  const auto of_a = [&] {
    return std::accumulate(a.begin(), a.end(), 0.0,
                           [](double sum, double v) { return sum + std::fmax(std::abs(v), 0.0); });
  };
  const auto resample_to_250 = [&] {
    resample(gaze, 250, Resampling::kLinear, c.data(), a.data(), b.data());
  };
  const auto fit_all = [&] {
    value = 0;
    for (const SigmoidFit& fit : fit_saccades(gaze, saccades, FitStart::kEstimate)) {
      value += fit.converged() ? fit.peak_velocity() : 0;
    }
  };
  // clang-format off
  return report({
      {"reading t, x and y", [&] { value = static_cast<double>(read_arrays(gaze)); }, of_value, n},
      {"ferns", [&] { detect_ferns(gaze, model, {1, 2, 3, 4, 5, 6}, out, confidence.data()); }, of_labels, n},
      {"hysteresis mask", [&] { hysteresis_mask(gaze.t, gaze.x, gaze.y, n, 160, 20, out); }, of_labels, n},
      {"hysteresis labels", [&] { detect_by_speed(gaze, {160, 20, 0.004}, {0, 0.02}, out); }, of_labels, n},
      {"I-VT", [&] { detect_by_speed(gaze, {40, 40, 0.008}, {0.01, 0.02}, out); }, of_labels, n},
      {"I-DT", [&] { detect_idt(gaze, 1, 0.06, out); }, of_labels, n},
      {"Engbert", [&] { detect_engbert(gaze, 6, 0.5, {0.012, 0.02}, out); }, of_labels, n},
      {"NS predictor, N = 100", [&] { predict_ns(gaze.x, gaze.y, nullptr, n, 100, 1, 0.001, a.data(), b.data()); }, of_a, n},
      {"timing", [&] { value = repair_timing(gaze.t, n, {}, 0).period_s; }, of_value, n},
      {"degrees, one axis", [&] { to_degrees(gaze.x, n, {}, &distance, false, a.data()); }, of_a, n},
      {"velocity, difference", [&] { velocity_difference(gaze, a.data(), b.data()); }, of_a, n},
      {"velocity, five-point", [&] { velocity_five_point(gaze, a.data(), b.data()); }, of_a, n},
      {"velocity, Savitzky-Golay", [&] { velocity_savgol(gaze, 0.02, 2, a.data(), b.data()); }, of_a, n},
      {"resampling", resample_to_250, of_a, n},
      {"precision", [&] { value = scatter(gaze, {0, n}).rms_s2s(); }, of_value, n},
      {"event measures", [&] { value = measure(gaze, spans, 0.004)[0].peak_speed; }, of_value, n},
      {"sigmoid fit (per saccade)", fit_all, of_value, static_cast<Index>(saccades.size())},
  });
  // clang-format on
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const Index samples = argc > 1 ? std::strtol(argv[1], nullptr, 10) : 250'000;
    if (samples < 1000) throw Error("give at least 1000 samples");
    set_threads(argc > 2 ? static_cast<int>(std::strtol(argv[2], nullptr, 10)) : 1);
    return run(samples) ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
