#include "gazecore/events.hpp"

#include <pybind11/stl.h>

#include <algorithm>

#include "bindings/arrays.hpp"

namespace gazecore::bindings {
namespace {

// The events of one labelling, which later calls measure.
class Events {
 public:
  Events(const HeldGaze& gaze, const Labels& labels) : gaze_(gaze) {
    require_length("labels", labels.size(), "the recording", gaze.size);
    events_ = without_gil([&] { return find_events(gaze, labels.data()); });
  }

  py::dict columns() const {
    return span_columns(events_, "label"_a = gather(events_, &Event::label));
  }

  // `meanings` has the usual code of each label.
  py::dict measures(const std::vector<std::uint8_t>& meanings, bool in_degrees) const {
    std::vector<Event> events = events_;
    for (Event& event : events) event.label = meanings.at(event.label);
    const auto all = without_gil([&] { return measure_events(gaze_, events, in_degrees); });
    return py::dict("first"_a = gather(all, [](auto& m) { return m.path.start; }),
                    "stop"_a = gather(all, [](auto& m) { return m.path.stop; }),
                    "amplitude"_a = gather(all, [](auto& m) { return m.motion.amplitude; }),
                    "direction"_a = gather(all, [](auto& m) { return m.motion.direction_deg; }),
                    "peak_speed"_a = gather(all, [](auto& m) { return m.motion.peak_speed; }),
                    "lost_fraction"_a = gather(all, &EventMeasures::lost_fraction),
                    "saccade_in_loss"_a = gather(all, &EventMeasures::saccade_in_loss));
  }

  py::dict fit(int label, bool grid) const {
    return fit_columns(
        without_gil([&] { return fit_saccades(gaze_, with(label), fit_start(grid)); }));
  }

  py::dict fit_windows(int label) const {
    const std::vector<Event> saccades = with(label);
    std::vector<FitWindow> windows(saccades.size());
    for (std::size_t k = 0; k < windows.size(); ++k) windows[k] = fit_window(gaze_, saccades, k);
    return py::dict("first"_a = gather(windows, [](auto& w) { return w.span.start; }),
                    "last"_a = gather(windows, [](auto& w) { return w.span.stop; }),
                    "x"_a = gather(windows, [](auto& w) { return w.origin.x; }),
                    "y"_a = gather(windows, [](auto& w) { return w.origin.y; }),
                    "dx"_a = gather(windows, [](auto& w) { return w.displacement.x; }),
                    "dy"_a = gather(windows, [](auto& w) { return w.displacement.y; }));
  }

 private:
  std::vector<Event> with(int label) const {
    std::vector<Event> chosen;
    std::copy_if(events_.begin(), events_.end(), std::back_inserter(chosen),
                 [&](const Event& event) { return event.label == label; });
    return chosen;
  }

  const HeldGaze& gaze_;
  std::vector<Event> events_;
};

}  // namespace

void register_events(py::module_& m) {
  py::class_<Events>(m, "Events")
      .def(py::init<const HeldGaze&, const Labels&>(), "gaze"_a, "labels"_a, py::keep_alive<1, 2>())
      .def("columns", &Events::columns)
      .def("measures", &Events::measures, "meanings"_a, "in_degrees"_a)
      .def("fit_windows", &Events::fit_windows, "label"_a)
      .def("fit", &Events::fit, "label"_a, "grid"_a);
}

}  // namespace gazecore::bindings
