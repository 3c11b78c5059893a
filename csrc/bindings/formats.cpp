#include <pybind11/stl.h>

#include <optional>

#include "bindings/arrays.hpp"
#include "gazecore/asc.hpp"
#include "gazecore/eyes.hpp"

namespace gazecore::bindings {
namespace {

// The array of one field of the items, with enumerations as their codes.
template <class Item, class Field>
py::array field(const std::vector<Item>& items, Field Item::* member) {
  if constexpr (std::is_enum_v<Field>) {
    return gather(items, [&](const Item& item) { return static_cast<std::uint8_t>(item.*member); });
  } else {
    return gather(items, [&](const Item& item) { return item.*member; });
  }
}

template <class Item>
py::list texts(const std::vector<Item>& items, std::string Item::* member) {
  py::list out;
  for (const Item& item : items) {
    const std::string& text = item.*member;
    PyObject* decoded =
        PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace");
    if (!decoded) throw py::error_already_set();
    out.append(py::reinterpret_steal<py::str>(decoded));
  }
  return out;
}

py::dict block_columns(const std::vector<asc::Block>& blocks) {
  using B = asc::Block;
  return py::dict("start"_a = field(blocks, &B::start),
                  "left"_a = gather(blocks, [](const B& b) { return b.eyes[asc::kLeft]; }),
                  "right"_a = gather(blocks, [](const B& b) { return b.eyes[asc::kRight]; }),
                  "named_eyes"_a = field(blocks, &B::named_eyes),
                  "space"_a = field(blocks, &B::space), "rate_hz"_a = field(blocks, &B::rate_hz),
                  "res_x"_a = gather(blocks, [](const B& b) { return b.resolution[0]; }),
                  "res_y"_a = gather(blocks, [](const B& b) { return b.resolution[1]; }),
                  "pupil"_a = texts(blocks, &B::pupil), "unended"_a = field(blocks, &B::unended));
}

py::dict event_columns(const std::vector<asc::Event>& events) {
  using E = asc::Event;
  return py::dict("kind"_a = field(events, &E::kind), "eye"_a = field(events, &E::eye),
                  "space"_a = field(events, &E::space), "first"_a = field(events, &E::first),
                  "last"_a = field(events, &E::last), "rate_hz"_a = field(events, &E::rate_hz),
                  "x"_a = field(events, &E::x), "y"_a = field(events, &E::y),
                  "end_x"_a = field(events, &E::end_x), "end_y"_a = field(events, &E::end_y),
                  "pupil"_a = field(events, &E::pupil),
                  "amplitude_deg"_a = field(events, &E::amplitude_deg),
                  "peak_deg_s"_a = field(events, &E::peak_deg_s));
}

py::dict message_columns(const std::vector<asc::Message>& messages) {
  using M = asc::Message;
  return py::dict("time"_a = field(messages, &M::time), "offset"_a = field(messages, &M::offset),
                  "sample"_a = field(messages, &M::sample), "line"_a = field(messages, &M::line),
                  "text"_a = texts(messages, &M::text));
}

py::dict parse_asc(const py::iterable& chunks, std::vector<std::string> missing) {
  asc::Parser parser(std::move(missing));
  for (const py::handle chunk : chunks) {
    const auto bytes = py::cast<py::bytes>(chunk);
    const auto text = static_cast<std::string_view>(bytes);
    without_gil([&] { parser.feed(text); });
  }
  asc::Contents found = parser.finish();
  py::list eyes;
  for (asc::EyeSamples& eye : found.eyes) {
    eyes.append(py::make_tuple(adopt(std::move(eye.x)), adopt(std::move(eye.y)),
                               adopt(std::move(eye.pupil))));
  }
  return py::dict(
      "t"_a = adopt(std::move(found.t)), "eyes"_a = eyes, "blocks"_a = block_columns(found.blocks),
      "events"_a = event_columns(found.events), "messages"_a = message_columns(found.messages),
      "skipped_rows"_a = found.skipped_rows, "cut_last_line"_a = found.cut_last_line);
}

using InPlace = py::array_t<double, py::array::c_style>;

Index combine(const Doubles& t, const Indices& starts, InPlace& left_x, InPlace& right_x,
              std::optional<InPlace> left_y, std::optional<InPlace> right_y) {
  const auto data = [&](InPlace& values) {
    require_length("t", t.size(), "an eye", values.size());
    return values.mutable_data();
  };
  const EyeSignal left{data(left_x), left_y ? data(*left_y) : nullptr};
  const EyeSignal right{data(right_x), right_y ? data(*right_y) : nullptr};
  const std::vector<Index> edges = to_vector(starts);
  return without_gil([&] { return combine_eyes(t.data(), t.size(), edges, left, right); });
}

}  // namespace

void register_parse(py::module_& m) {
  m.def("asc", parse_asc, "chunks"_a, "missing"_a);
  m.def("combine_eyes", combine, "t"_a, "starts"_a, "left_x"_a.noconvert(), "right_x"_a.noconvert(),
        "left_y"_a.noconvert() = py::none(), "right_y"_a.noconvert() = py::none());
}

}  // namespace gazecore::bindings
