// The target predictors, run over saccades that are known already.
#include "gazecore/targets.hpp"

#include <algorithm>
#include <cstring>

#include "bindings/candidates.hpp"

namespace gazecore::bindings {

CandidateFrames::CandidateFrames(py::handle frame_times, const Indices& row_edges, py::handle x,
                                 py::handle y, py::handle strength)
    : edges(to_vector(row_edges)) {
  const Doubles at = column(frame_times, "time_s"), xs = column(x, "x_deg");
  const Doubles ys = column(y, "y_deg"), strengths = column(strength, "strength");
  require_length("x_deg", xs.size(), "y_deg", ys.size());
  require_length("x_deg", xs.size(), "strength", strengths.size());
  if (row_edges.size() != at.size() + 1 || edges.front() != 0 || edges.back() != xs.size() ||
      !std::is_sorted(edges.begin(), edges.end())) {
    throw Error("the frames' edges must rise from 0 to the number of candidates");
  }
  times.assign(at.data(), at.data() + at.size());
  rows.reserve(static_cast<std::size_t>(xs.size()));
  for (Index i = 0; i < xs.size(); ++i) {
    rows.push_back({xs.data()[i], ys.data()[i], strengths.data()[i]});
  }
}

namespace {

using namespace targets;

constexpr Index kObserverSize = sizeof(Observer) / sizeof(double);

Predictor configured(int method, int per_frame, int frames, double rate, const Doubles& corners,
                     std::uint64_t seed) {
  require_length("corners", corners.size(), "two points", 4);
  const double* c = corners.data();
  Predictor predictor;
  if (!predictor.configure({static_cast<Method>(std::clamp(method, 0, 255)),
                            per_frame,
                            frames,
                            rate,
                            {c[0], c[1]},
                            {c[2], c[3]},
                            seed})) {
    throw Error("the target predictor takes up to " + std::to_string(kMaxPerFrame) +
                " candidates from each of up to " + std::to_string(kMaxFrames) + " frames, " +
                std::to_string(kMaxCandidates) + " in all, and a rate from 0 to 1");
  }
  return predictor;
}

Doubles observer_of(const Predictor& predictor) {
  Doubles numbers(kObserverSize);
  std::memcpy(numbers.mutable_data(), &predictor.observer(), sizeof(Observer));
  return numbers;
}

void set_observer(Predictor& predictor, const Doubles& numbers) {
  require_length("the numbers", numbers.size(), "an observer", kObserverSize);
  Observer observer;
  std::memcpy(static_cast<void*>(&observer), numbers.data(), sizeof observer);
  if (!predictor.set_observer(observer)) throw Error("the observer holds a number out of range");
}

// A saccade leaves sample `start` and lands on sample `stop`. Each is predicted at its start from
// the frames that had appeared by then, again at each sample from `fired` on, and then learned
// from.
py::dict replay(Predictor& predictor, const HeldGaze& gaze, const CandidateFrames& frames,
                const Indices& start, const Indices& fired, const Indices& stop) {
  const std::vector<Span> unseen = to_spans(start, fired, gaze.size - 1);
  const std::vector<Span> seen = to_spans(fired, stop, gaze.size - 1);
  const auto at = [&](Index i) { return Vec2d{gaze.x[i], gaze.y[i]}; };
  const auto give = [&](auto... frame) { predictor.give_frame(frame...); };
  std::vector<Target> onset, firing, last, ideal;
  predictor.reset();
  for (std::size_t i = 0, next = 0; i < seen.size(); ++i) {
    frames.give_until(gaze.t[unseen[i].start], next, give);
    onset.push_back(predictor.begin(gaze.t[unseen[i].start], at(unseen[i].start)));
    firing.push_back(predictor.refine(gaze.t[seen[i].start], at(seen[i].start)));
    for (Index k = seen[i].start + 1; k < seen[i].stop; ++k) predictor.refine(gaze.t[k], at(k));
    last.push_back(predictor.target());
    ideal.push_back(predictor.ideal(at(seen[i].stop)));
    predictor.end(at(seen[i].stop));
  }
  const auto columns = [](const std::vector<Target>& guesses) {
    return py::make_tuple(gather(guesses, [](auto& target) { return target.at.x; }),
                          gather(guesses, [](auto& target) { return target.at.y; }),
                          gather(guesses, &Target::selected));
  };
  return py::dict("onset"_a = columns(onset), "fired"_a = columns(firing), "last"_a = columns(last),
                  "ideal"_a = columns(ideal));
}

}  // namespace

void register_targets(py::module_& m) {
  const Settings usual;
  m.attr("PER_FRAME") = usual.per_frame;
  m.attr("FRAMES") = usual.frames;
  m.attr("RATE") = usual.rate;
  py::class_<CandidateFrames>(m, "Frames")
      .def(py::init<py::handle, const Indices&, py::handle, py::handle, py::handle>(), "times"_a,
           "edges"_a, "x"_a, "y"_a, "strength"_a);
  py::class_<Predictor>(m, "Predictor")
      .def(py::init(&configured), "method"_a, "per_frame"_a, "frames"_a, "rate"_a, "corners"_a,
           "seed"_a)
      .def_property("observer", &observer_of, &set_observer)
      .def("replay", &replay, "gaze"_a, "frames"_a, "start"_a, "fired"_a, "stop"_a);
}

}  // namespace gazecore::bindings
