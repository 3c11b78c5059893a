#include "bindings/arrays.hpp"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <string>

namespace gazecore::bindings {
namespace {

// Subclasses are not plain: a masked array's data hides its mask.
bool is_plain(py::handle values) {
  static PyTypeObject* const ndarray = py::detail::npy_api::get().PyArray_Type_;
  if (Py_TYPE(values.ptr()) != ndarray || !Doubles::check_(values)) return false;
  const auto array = py::reinterpret_borrow<py::array>(values);
  return array.ndim() == 1 && reinterpret_cast<std::uintptr_t>(array.data()) % sizeof(double) == 0;
}

py::object convert(py::handle values, const std::string& name) {
  const py::module_ numpy = py::module_::import("numpy");
  const py::array array = numpy.attr("asarray")(values);
  const char kind = array.dtype().kind();
  if (std::string("fiuO").find(kind) == std::string::npos) {
    const char* advice = kind == 'm' || kind == 'M' ? "; convert times to seconds" : "";
    throw Error(name + " must hold real numbers, got " + std::string(py::str(array.dtype())) +
                advice);
  }
  if (array.ndim() != 1) {
    throw Error(name + " must be one-dimensional, got shape " +
                std::string(py::str(array.attr("shape"))));
  }
  py::object plain = numpy.attr("require")(array, "float64", "CAE");
  if (!py::hasattr(values, "filled")) return plain;
  return numpy.attr("where")(numpy.attr("ma").attr("getmaskarray")(values), kNaN, plain);
}

}  // namespace

Doubles column(py::handle values, const char* name) {
  if (is_plain(values)) return py::reinterpret_borrow<Doubles>(values);
  try {
    return convert(values, name);
  } catch (const py::error_already_set& error) {
    if (!error.matches(PyExc_ValueError) && !error.matches(PyExc_TypeError) &&
        !error.matches(PyExc_OverflowError)) {
      throw;
    }
    throw Error(std::string(name) +
                " must be an array of numbers: " + std::string(py::str(error.value())));
  }
}

void require_length(const char* name, Index length, const char* other, Index other_length) {
  if (length == other_length) return;
  throw Error(std::string(name) + " and " + other + " must have the same length, got " +
              std::to_string(length) + " and " + std::to_string(other_length));
}

std::vector<Index> to_vector(const Indices& indices) {
  return {indices.data(), indices.data() + indices.size()};
}

std::vector<Span> to_spans(const Indices& start, const Indices& stop, Index size) {
  require_length("start", start.size(), "stop", stop.size());
  std::vector<Span> spans;
  spans.reserve(static_cast<std::size_t>(start.size()));
  for (Index i = 0; i < start.size(); ++i) {
    const Span span{start.data()[i], stop.data()[i]};
    if (span.start < 0 || span.stop < span.start || span.stop > size) {
      throw Error("the range " + std::to_string(span.start) + ":" + std::to_string(span.stop) +
                  " does not lie within " + std::to_string(size) + " samples");
    }
    spans.push_back(span);
  }
  return spans;
}

HeldGaze::HeldGaze(py::handle times, py::handle xs, py::handle ys, const Indices& block_edges,
                   double period, std::uint8_t projection_code)
    : t_(column(times, "t")),
      x_(column(xs, "x")),
      y_(column(ys, "y")),
      edges_(to_vector(block_edges)) {
  require_length("t", t_.size(), "x", x_.size());
  require_length("t", t_.size(), "y", y_.size());
  if (edges_.empty() || edges_.front() != 0 || edges_.back() != t_.size() ||
      std::adjacent_find(edges_.begin(), edges_.end(), std::greater_equal<>()) != edges_.end()) {
    throw Error("block edges must rise from 0 to the number of samples");
  }
  const auto blocks = static_cast<Index>(edges_.size()) - 1;
  Gaze::operator=({t_.data(), x_.data(), y_.data(), t_.size(), edges_.data(), blocks, period,
                   static_cast<Projection>(projection_code)});
}

void register_arrays(py::module_& m) {
  m.def("column", &column, "values"_a, "name"_a);
  py::class_<HeldGaze>(m, "Gaze").def(
      py::init<py::handle, py::handle, py::handle, const Indices&, double, std::uint8_t>(), "t"_a,
      "x"_a, "y"_a, "edges"_a, "period_s"_a, "projection"_a);
}

}  // namespace gazecore::bindings
