#include "gazecore/saliency.hpp"

#include <mutex>

#include "bindings/arrays.hpp"

namespace gazecore::bindings {
namespace {

template <class Pixel>
using Pixels = py::array_t<Pixel, py::array::c_style>;

// Python has checked that the outputs do not overlap.
template <class Pixel>
void invariants(const Pixels<Pixel>& frames, Pixels<float>& h, Pixels<float>& s, Pixels<float>& k) {
  if (frames.ndim() != 3) throw Error("frames must have the shape (time, height, width)");
  for (const Index size : {h.size(), s.size(), k.size()})
    require_length("out", size, "frames", frames.size());
  const Index* shape = frames.shape();
  const Invariants out{h.mutable_data(), s.mutable_data(), k.mutable_data()};
  without_gil([&] { tensor_invariants(frames.data(), shape[0], {shape[2], shape[1]}, out); });
}

// A finder that two of Python's threads may share.
class HeldFinder {
 public:
  HeldFinder(Index width, Index height, int levels, double threshold)
      : finder_({width, height}, {levels, threshold}) {}

  template <class Pixel>
  py::tuple push(const Pixels<Pixel>& frame, std::uint16_t most) {
    const FrameSize size = finder_.size();
    if (frame.ndim() != 2 || frame.shape(0) != size.height || frame.shape(1) != size.width) {
      throw Error("every frame must have the shape of the first, (" + std::to_string(size.height) +
                  ", " + std::to_string(size.width) + "); got " +
                  std::string(py::str(frame.attr("shape"))));
    }
    std::vector<SalientPoint> points(most);
    const Pixel* pixels = frame.data();
    points.resize(without_gil([&] {
      const std::scoped_lock lock(mutex_);
      return finder_.push(pixels, size.width, points.data(), most);
    }));
    return py::make_tuple(gather(points, &SalientPoint::x), gather(points, &SalientPoint::y),
                          gather(points, &SalientPoint::strength),
                          gather(points, &SalientPoint::level));
  }

 private:
  CandidateFinder finder_;
  std::mutex mutex_;
};

}  // namespace

void register_targets(py::module_& m);

void register_saliency(py::module_& m) {
  const auto define = [&](auto function) {
    m.def("invariants", function, "frames"_a.noconvert(), "h"_a.noconvert(), "s"_a.noconvert(),
          "k"_a.noconvert());
  };
  define(&invariants<std::uint8_t>);
  define(&invariants<float>);
  py::class_<HeldFinder>(m, "Finder")
      .def(py::init<Index, Index, int, double>(), "width"_a, "height"_a, "levels"_a, "threshold"_a)
      .def("push", &HeldFinder::push<std::uint8_t>, "frame"_a.noconvert(), "most"_a)
      .def("push", &HeldFinder::push<float>, "frame"_a.noconvert(), "most"_a);
  register_targets(m);
}

}  // namespace gazecore::bindings
