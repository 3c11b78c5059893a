#include "gazecore/wavelet.hpp"

#include <algorithm>

#include "bindings/arrays.hpp"
#include "gazecore/haar.hpp"
#include "gazecore/parima.hpp"

namespace gazecore::bindings {
namespace {

py::list bands(const HaarPlan& plan) {
  py::list shapes;
  for (const HaarBand& band : haar_bands(plan)) {
    shapes.append(py::make_tuple(band.offset, band.frames, band.rows, band.columns));
  }
  return shapes;
}

template <class T>
py::array forward(const Array<T>& values, const HaarPlan& plan) {
  const Index size = haar_size(plan);
  require_length("the array", values.size(), "its plan", plan.frames * plan.rows * plan.columns);
  Array<T> out(size);
  T* to = out.mutable_data();
  without_gil([&] { haar(values.data(), plan, to); });
  return out;
}

template <class T>
py::array inverse(const py::list& given, const HaarPlan& plan) {
  const std::vector<HaarBand> expected = haar_bands(plan);
  require_length("bands", static_cast<Index>(given.size()), "their plan",
                 static_cast<Index>(expected.size()));
  std::vector<Array<T>> held;
  std::vector<const T*> pointers;
  for (std::size_t b = 0; b < expected.size(); ++b) {
    const Array<T>& band = held.emplace_back(py::object(given[b]));
    require_length("a band", band.size(), "its plan", expected[b].size());
    pointers.push_back(band.data());
  }
  Array<T> out(plan.frames * plan.rows * plan.columns);
  T* to = out.mutable_data();
  without_gil([&] { inverse_haar(pointers.data(), plan, to); });
  return out;
}

py::array transform(const py::array& values, const HaarPlan& plan) {
  return Array<float>::check_(values) ? forward<float>(values, plan)
                                      : forward<double>(values, plan);
}

py::array transform_back(const py::list& given, const HaarPlan& plan) {
  const bool single = std::all_of(given.begin(), given.end(), &Array<float>::check_);
  return single ? inverse<float>(given, plan) : inverse<double>(given, plan);
}

py::tuple regions(const HeldGaze& gaze, double frame_rate_hz, double pixel_deg, double cell_deg,
                  double span_s, double alpha, double region_deg, std::uint8_t rule) {
  if (rule > static_cast<std::uint8_t>(FrameRule::kKeep)) throw Error("there is no such rule");
  const std::vector<FrameRegion> regions = without_gil([&] {
    return frame_regions(gaze, {frame_rate_hz, pixel_deg, cell_deg, span_s, alpha, region_deg,
                                static_cast<FrameRule>(rule)});
  });
  return py::make_tuple(gather(regions, &FrameRegion::frame), gather(regions, &FrameRegion::x),
                        gather(regions, &FrameRegion::y), gather(regions, &FrameRegion::area_deg2));
}

// One row for each axis of each segment.
py::dict parima(const HeldGaze& gaze, const Labels& labels, double min_pursuit_deg,
                double min_pursuit_deg_s, int max_order) {
  require_length("labels", labels.size(), "the recording", gaze.size);
  const std::vector<ParimaSegment> segments = without_gil([&] {
    return fit_parima(gaze, labels.data(), {min_pursuit_deg, min_pursuit_deg_s}, max_order);
  });
  struct Row : ParimaSegment, Arima {
    double statistic;
  };
  std::vector<Row> rows;
  std::vector<double> ar, ma;
  for (const ParimaSegment& segment : segments) {
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const Arima& model = segment.models[axis];
      rows.push_back({segment, model, segment.kpss[axis]});
      ar.insert(ar.end(), model.ar.begin(), model.ar.begin() + max_order);
      ma.insert(ma.end(), model.ma.begin(), model.ma.begin() + max_order);
    }
  }
  return span_columns(
      rows, "pursuit"_a = gather(rows, &Row::pursuit),
      "drift_deg"_a = gather(rows, &Row::drift_deg), "kpss"_a = gather(rows, &Row::statistic),
      "p"_a = gather(rows, [](auto& r) { return Index{r.p}; }),
      "d"_a = gather(rows, [](auto& r) { return Index{r.d}; }),
      "q"_a = gather(rows, [](auto& r) { return Index{r.q}; }),
      "mean_deg"_a = gather(rows, &Row::mean), "sigma_deg"_a = gather(rows, &Row::sigma),
      "ar"_a = adopt(std::move(ar)), "ma"_a = adopt(std::move(ma)));
}

}  // namespace

void register_wavelet(py::module_& m) {
  m.attr("MAX_LEVELS") = kMaxHaarLevels;
  m.attr("MAX_ORDER") = kMaxArmaOrder;
  py::class_<HaarPlan>(m, "Plan")
      .def(py::init<Index, Index, Index, int, int>(), "frames"_a, "rows"_a, "columns"_a,
           "temporal_levels"_a, "spatial_levels"_a)
      .def("bands", &bands);
  m.def("haar", &transform, "values"_a, "plan"_a);
  m.def("inverse_haar", &transform_back, "bands"_a, "plan"_a);
  m.def("frame_regions", &regions, "gaze"_a, "frame_rate_hz"_a, "pixel_deg"_a, "cell_deg"_a,
        "span_s"_a, "alpha"_a, "region_deg"_a, "rule"_a);
  m.def("parima", &parima, "gaze"_a, "labels"_a, "min_pursuit_deg"_a, "min_pursuit_deg_s"_a,
        "max_order"_a);
}

}  // namespace gazecore::bindings
