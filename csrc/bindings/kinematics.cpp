#include "gazecore/kinematics.hpp"

#include "bindings/arrays.hpp"

namespace gazecore::bindings {
namespace {

SigmoidFit fit_one(py::handle times, py::handle angles, bool grid) {
  const Doubles t = column(times, "t"), angle = column(angles, "angle");
  require_length("t", t.size(), "angle", angle.size());
  const auto fit = [&] { return fit_sigmoid(t.data(), angle.data(), t.size(), fit_start(grid)); };
  // A short fit takes a microsecond; getting the GIL back from another thread can take thousands.
  return grid || t.size() > 256 ? without_gil(fit) : fit();
}

py::dict fit_many(py::handle times, py::handle angles, const Indices& start, const Indices& stop,
                  bool grid) {
  const Doubles t = column(times, "t"), angle = column(angles, "angle");
  require_length("t", t.size(), "angle", angle.size());
  const std::vector<Span> curves = to_spans(start, stop, t.size());
  return fit_columns(
      without_gil([&] { return fit_sigmoids(t.data(), angle.data(), curves, fit_start(grid)); }));
}

py::str show(const SigmoidFit& f) {
  return py::str("SigmoidFit(a={:.6g}, t0={:.6g}, b={:.6g}, rsd={:.4g}, status={!r})")
      .format(f.a, f.t0, f.b, f.rsd, describe(f.status));
}

py::tuple save(const SigmoidFit& f) {
  return py::make_tuple(f.a, f.t0, f.b, f.rsd, f.iterations, static_cast<int>(f.status));
}

SigmoidFit restore(const py::tuple& state) {
  const auto number = [&](std::size_t i) { return state[i].cast<double>(); };
  const int status = state[5].cast<int>();
  if (status < 0 || status >= kFitStatusCount) throw Error("not a stored SigmoidFit");
  return {number(0),
          number(1),
          number(2),
          number(3),
          state[4].cast<int>(),
          static_cast<FitStatus>(status)};
}

}  // namespace

py::dict fit_columns(const std::vector<SigmoidFit>& fits) {
  return py::dict("amplitude"_a = gather(fits, &SigmoidFit::amplitude),
                  "peak_velocity"_a = gather(fits, &SigmoidFit::peak_velocity),
                  "duration"_a = gather(fits, &SigmoidFit::duration),
                  "t0"_a = gather(fits, &SigmoidFit::t0), "rsd"_a = gather(fits, &SigmoidFit::rsd),
                  "status"_a = gather(fits, &SigmoidFit::status));
}

void register_kinematics(py::module_& m) {
  py::class_<SigmoidFit>(m, "SigmoidFit",
                         "The curve a / (1 + exp((t0 - t) / b)). Trust it only if `converged`.")
      .def_readonly("a", &SigmoidFit::a)
      .def_readonly("t0", &SigmoidFit::t0)
      .def_readonly("b", &SigmoidFit::b)
      .def_readonly("rsd", &SigmoidFit::rsd)
      .def_readonly("iterations", &SigmoidFit::iterations)
      .def_property_readonly("converged", &SigmoidFit::converged)
      .def_property_readonly("amplitude", &SigmoidFit::amplitude)
      .def_property_readonly("peak_velocity", &SigmoidFit::peak_velocity)
      .def_property_readonly("duration", &SigmoidFit::duration)
      .def_property_readonly("status", [](const SigmoidFit& f) { return describe(f.status); })
      .def("__repr__", &show)
      .def(py::pickle(&save, &restore));
  m.def("fit_sigmoid", &fit_one, "t"_a, "angle"_a, "grid"_a);
  m.def("fit_sigmoids", &fit_many, "t"_a, "angle"_a, "start"_a, "stop"_a, "grid"_a);

  py::list statuses;
  for (int i = 0; i < kFitStatusCount; ++i) statuses.append(describe(static_cast<FitStatus>(i)));
  m.attr("FIT_STATUSES") = py::tuple(statuses);
}

}  // namespace gazecore::bindings
