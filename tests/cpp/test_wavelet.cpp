#include "check.hpp"
#include "gazecore/haar.hpp"
#include "gazecore/parima.hpp"
#include "gazecore/wavelet.hpp"
#include "simd/kernels.hpp"
#include "synthetic.hpp"

using namespace gazecore;
using namespace gazecore::testing;

namespace {

using Labels = std::vector<std::uint8_t>;

template <class T>
void check_haar(const HaarPlan& plan, double tolerance) {
  Random random(1);
  std::vector<T> values(plan.frames * plan.rows * plan.columns), back(values.size());
  for (T& value : values) value = static_cast<T>(random.normal());
  const auto forward = [&] {
    std::vector<T> coefficients(haar_size(plan));
    haar(values.data(), plan, coefficients.data());
    return coefficients;
  };
  const std::vector<T> coefficients = forward();
  CHECK(coefficients == on_portable(forward));
  inverse_haar(coefficients.data(), plan, back.data());
  for (std::size_t i = 0; i < values.size(); ++i) CHECK(near(back[i], values[i], tolerance));
}

}  // namespace

TEST(haar_is_the_same_on_every_target_and_reconstructs) {
  std::vector<HaarPlan> plans{{4099, 1, 1, 10, 0}, {2048, 1, 1, 62, 0}, {1501, 1, 3, 3, 1}};
  for (Index n = 0; n < 36; ++n) {
    const int levels = static_cast<int>(n % 4);
    plans.insert(plans.end(), {{n, 1, 1, 2, 0}, {1, 5, n, 0, levels}, {n % 7, n, 9, levels, 2}});
  }
  for (const HaarPlan& plan : plans) {
    check_haar<float>(plan, 1e-5);
    check_haar<double>(plan, 1e-13);
  }
  CHECK(throws("levels", [] { haar_size({8, 1, 1, 63, 0}); }));
  CHECK(throws("negative", [] { haar_size({8, -1, 1, 1, 0}); }));
}

TEST(haar_of_an_image_has_its_bands_in_order) {
  const std::vector<double> image{8, 4, 2, 0};
  std::vector<double> bands(4);
  haar(image.data(), {1, 2, 2, 0, 1}, bands.data());
  CHECK(near(bands, {7, 5, 3, 1}, 1e-14));
}

TEST(the_undecimated_modulus_compares_two_means) {
  for (const Index half : {1, 2, 4, 32}) {
    for (Index n = 1; n < 20; ++n) {
      const Synthetic s = synthetic(n + 2 * half - 1, 5, 0);
      Synthetic scratch = s;
      std::vector<double> speed(n);
      simd::kernels().haar_speed(scratch.t.data(), scratch.x.data(), scratch.y.data(), n, half,
                                 1e-9, speed.data());
      for (Index i = 0; i < n; ++i) {
        const auto detail = [&](const std::vector<double>& v) {
          double sum = 0;
          for (Index k = i; k < i + half; ++k) sum += v[k + half] - v[k];
          return sum;
        };
        CHECK(near(speed[i], std::hypot(detail(s.x), detail(s.y)) / detail(s.t), 1e-8));
      }
    }
  }
}

TEST(wavelet_labels_do_not_depend_on_the_target_or_the_threads) {
  const auto check = [](const Synthetic& s) {
    const auto series = [&] {
      Labels labels(s.t.size(), 0xEE);
      detect_wavelet(s.view(), {}, {0, 0.02}, labels.data());
      mark_pursuit(s.view(), {0.02, 0}, labels.data());
      return labels;
    };
    const auto frames = [&] {
      Labels labels(s.t.size(), 0xEE);
      detect_wavelet_frames(s.view(), {16, 0.08, 0.64, 0.25}, labels.data());
      return labels;
    };
    const Labels a = series(), b = frames();
    CHECK(a == on_portable(series) && b == on_portable(frames));
    for (Index i = 0; i < s.size(); ++i) {
      const bool lost = !std::isfinite(s.x[i] + s.y[i]);
      CHECK((a[i] == kLost) == lost && (b[i] == kLost) == lost && a[i] != 0xEE);
    }
    if (s.size() > 1000) CHECK(std::count(a.begin(), a.end(), kSaccade) > 0);
  };
  for (Index size = 0; size < 40; ++size) check(synthetic(size, size, size % 2 == 0 ? 0 : 0.05));
  check(synthetic(2001, 1, 0.03));
  check(synthetic(52'001, 2, 0.0003));
}

TEST(a_frame_with_a_step_has_no_region) {
  Synthetic s = synthetic(12, 1, 0);
  for (Index i = 0; i < 12; ++i) {
    s.t[i] = static_cast<double>(i) / 60;
    s.x[i] = s.y[i] = i < 6 ? -1 : 9;
  }
  const std::vector<FrameRegion> regions = frame_regions(s.view(), {});
  CHECK(regions.size() == 4 && regions[1].frame == 1 && regions[2].frame == 4);
  CHECK(near(regions[1].x, -0.64, 1e-12) && near(regions[2].y, 9.6, 1e-12));
}

TEST(arima_recovers_a_known_process) {
  Random random(3);
  std::vector<double> values;
  double w = 0, e = 0, sum = 0;
  for (int i = 0; i < 3000; ++i) {
    const double next = random.normal();
    w = 0.7 * w + next + 0.4 * e;
    e = next;
    values.push_back(sum += w + 2);
  }
  const Arima model = fit_arima(values.data(), 3000, 1, 2);
  CHECK(model.p == 1 && model.q == 1 && near(model.ar[0], 0.7, 0.05) &&
        near(model.ma[0], 0.4, 0.05));
  CHECK(near(model.mean, 2, 0.3) && near(model.sigma, 1, 0.05));
  CHECK(kpss(values.data(), 3000) > kKpssLimit);
}

TEST(parima_fits_segments_of_every_length) {
  const Synthetic s = synthetic(1500, 4, 0.02);
  const Labels labels(s.t.size(), kFixation);
  Index covered = 0;
  for (const ParimaSegment& segment : fit_parima(s.view(), labels.data(), {}, kMaxArmaOrder)) {
    covered += segment.span.size();
    for (const Arima& model : segment.models)
      CHECK(model.sigma >= 0 && (model.d > 0) == segment.pursuit);
  }
  for (Index i = 0; i < s.size(); ++i) covered -= std::isfinite(s.x[i] + s.y[i]);
  CHECK(covered == 0);
}
