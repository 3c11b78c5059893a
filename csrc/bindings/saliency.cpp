#include "gazecore/saliency.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

#include "bindings/arrays.hpp"

namespace gazecore::bindings {
namespace {

template <class Pixel>
using Pixels = py::array_t<Pixel, py::array::c_style>;

// Clearing fresh pages takes the system a third as long as the kernel takes to fill them. So the
// last three results that Python lets go of serve the next call, as for a video in equal pieces.
// The GIL guards them, and they are never destroyed, because that would come after Python's end.
std::vector<Array<float>>& spares() {
  static auto* const kept = new std::vector<Array<float>>(3);
  return *kept;
}

void release(void* held) {
  constexpr Index kMostKept = 32 << 20;  // bytes, which is also the most that malloc reuses
  const std::unique_ptr<Array<float>> room(static_cast<Array<float>*>(held));
  if (room->nbytes() > kMostKept) return;
  std::rotate(spares().begin(), spares().begin() + 1, spares().end());
  std::swap(spares().back(), *room);
}

// A large result starts on a huge page and has room to end on one, which NumPy then asks the system
// for. Its ends would otherwise be hundreds of small pages, each with a fault of its own.
Array<float> result_like(const py::array& frames) {
  constexpr Index kHugePage = 2 << 20;
  const std::vector<Index> shape(frames.shape(), frames.shape() + frames.ndim());
  if (frames.size() < kHugePage / 2) return Array<float>(shape);
  const Index size = frames.size() + kHugePage / 2;
  const auto spare = std::find_if(spares().begin(), spares().end(),
                                  [&](const Array<float>& one) { return one.size() == size; });
  auto room = std::make_unique<Array<float>>(
      spare == spares().end() ? Array<float>(size) : std::exchange(*spare, Array<float>()));
  const float* start = room->data();
  const auto past = static_cast<Index>(reinterpret_cast<std::uintptr_t>(start) % kHugePage);
  const py::capsule owner(room.release(), release);
  return Array<float>(shape, start + (kHugePage - past) / 4, owner);
}

template <class Pixel>
py::tuple invariants(const Pixels<Pixel>& frames) {
  if (frames.ndim() != 3) throw Error("frames must have the shape (time, height, width)");
  const Index* shape = frames.shape();
  Array<float> h = result_like(frames), s = result_like(frames), k = result_like(frames);
  const Invariants out{h.mutable_data(), s.mutable_data(), k.mutable_data()};
  const Pixel* pixels = frames.data();
  without_gil([&] { tensor_invariants(pixels, shape[0], {shape[2], shape[1]}, out); });
  return py::make_tuple(h, s, k);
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
    return py::make_tuple(gather(points, [](auto& p) { return p.x; }),
                          gather(points, [](auto& p) { return p.y; }),
                          gather(points, [](auto& p) { return p.strength; }),
                          gather(points, [](auto& p) { return p.level; }));
  }

 private:
  CandidateFinder finder_;
  std::mutex mutex_;
};

}  // namespace

void register_targets(py::module_& m);

void register_saliency(py::module_& m) {
  m.def("invariants", &invariants<std::uint8_t>, "frames"_a.noconvert());
  m.def("invariants", &invariants<float>, "frames"_a.noconvert());
  py::class_<HeldFinder>(m, "Finder")
      .def(py::init<Index, Index, int, double>(), "width"_a, "height"_a, "levels"_a, "threshold"_a)
      .def("push", &HeldFinder::push<std::uint8_t>, "frame"_a.noconvert(), "most"_a)
      .def("push", &HeldFinder::push<float>, "frame"_a.noconvert(), "most"_a);
  register_targets(m);
}

}  // namespace gazecore::bindings
