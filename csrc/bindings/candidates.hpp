// A table of candidates as the target predictor takes it: a frame at a time, as each falls due.
#pragma once

#include "bindings/arrays.hpp"
#include "gazecore/targets.hpp"

namespace gazecore::bindings {

struct CandidateFrames {
  // Frame i appears at times[i], and has the rows from edges[i] to edges[i + 1].
  CandidateFrames(py::handle frame_times, const Indices& row_edges, py::handle x, py::handle y,
                  py::handle strength);

  // Calls give(time, candidates, count) for each frame from `next` on that has appeared by time t,
  // and moves `next` past them.
  template <class Give>
  void give_until(double t, std::size_t& next, Give give) const {
    for (; next < times.size() && times[next] <= t; ++next) {
      give(times[next], rows.data() + edges[next], static_cast<int>(edges[next + 1] - edges[next]));
    }
  }

  std::vector<double> times;
  std::vector<Index> edges;
  std::vector<targets::Candidate> rows;
};

}  // namespace gazecore::bindings
