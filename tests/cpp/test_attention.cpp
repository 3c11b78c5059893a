#include "gazecore/attention.hpp"

#include "check.hpp"
#include "gazecore/detect.hpp"
#include "synthetic.hpp"

using namespace gazecore;
using namespace gazecore::testing;

TEST(the_densest_point_equals_brute_force) {
  Random random(1);
  for (const Index size : {0, 1, 2, 3, 5, 9, 48, 49, 50, 301, 702}) {
    for (const double grain : {1e-9, 0.25}) {
      std::vector<double> x(size), y(size), weights(size);
      for (Index i = 0; i < size; ++i) {
        x[i] = i % 17 == 3 ? kNaN : std::round(random.normal() / grain) * grain;
        y[i] = std::round(random.normal() / grain) * grain;
        weights[i] = static_cast<double>(random.below(4));
      }
      for (const double radius : {0.25, 1.25, 50.0}) {
        Index best = -1;
        double most = -1;
        for (Index i = 0; i < size; ++i) {
          double density = 0;
          for (Index j = 0; j < size; ++j) {
            const double dx = x[i] - x[j], dy = y[i] - y[j];
            if (dx * dx + dy * dy < radius * radius) density += weights[j];
          }
          if (density > most && !std::isnan(x[i])) {
            most = density;
            best = i;
          }
        }
        CHECK(densest_point(x.data(), y.data(), weights.data(), size, radius) == best);
      }
    }
  }
}

TEST(points_at_every_scale_are_told_apart) {
  std::vector<double> x;
  for (int power = 1023; power > -1075; power -= 3)
    x.push_back(std::ldexp(power % 2 == 0 ? 1 : -1, power));
  const std::vector<double> weights(x.size(), 1);
  const Index found =
      densest_point(x.data(), x.data(), weights.data(), static_cast<Index>(x.size()), 1e-100);
  CHECK(std::abs(x[found]) < 1e-100);
}

TEST(regions_do_not_depend_on_the_target_or_the_threads) {
  for (const Index size : {0, 1, 49, 20'001}) {
    const Synthetic s = synthetic(size, 2, 0.002);
    std::vector<std::uint8_t> labels(size);
    detect_by_speed(s.view(), {30, 30, 0.008}, {}, labels.data());
    const auto summary = [&] {
      std::vector<double> values;
      for (const Region& r : attention_regions(s.view(), labels.data(), {1, 0.1, 0.03, 1})) {
        CHECK(r.densest >= r.span.start && r.densest < r.span.stop &&
              labels[r.densest] == kFixation);
        CHECK(r.dwell_s > 0.0999 && r.span.stop <= s.edges[r.block + 1]);
        values.insert(values.end(), {s.x[r.densest], static_cast<double>(r.place),
                                     fixation_spread(s.view(), labels.data(), r.span).rms});
      }
      return values;
    };
    const std::vector<double> values = summary();
    CHECK(values == on_portable(summary) && values.empty() == (size < 50));
  }
}

TEST(foveating_keeps_the_centre_and_any_flat_colour) {
  Random random(1);
  for (const Index rows : {1, 2, 7, 300}) {
    for (const Index columns : {1, 2, 33, 240}) {
      std::vector<std::uint8_t> frame(rows * columns * 3, 255);
      for (std::size_t i = 0; i < frame.size(); i += 3)
        frame[i] = static_cast<std::uint8_t>(random.below(256));
      const auto run = [&] {
        std::vector<std::uint8_t> out(frame.size());
        foveate(frame.data(), rows, columns, 3, {{0, 0}, {1, 1}, 1, 0.5}, out.data());
        return out;
      };
      const std::vector<std::uint8_t> out = run();
      CHECK(out == on_portable(run) && out[0] == frame[0] && (columns < 33 || out != frame));
      for (std::size_t i = 0; i < out.size(); i += 3) CHECK(out[i + 1] == 255 && out[i + 2] == 255);
    }
  }
}
