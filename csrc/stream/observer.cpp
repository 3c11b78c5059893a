// The file of what a stream has learned about its observer. One description of the body serves for
// measuring, writing, checking and reading it.
#include "base/stored_file.hpp"
#include "stream/forecaster.hpp"

namespace gazecore::stream {
namespace {

constexpr char kMagic[] = "GZOBSRV\n";
constexpr std::uint32_t kVersion = 1;

struct Writer {
  std::uint8_t* body;  // null to measure it
  std::size_t size = 0;

  void setting(std::int32_t value) { number(value, 0); }
  void unchecked(double value) { number(value, 0); }
  template <class T>
  void number(T value, double /*most*/) {
    if (body != nullptr) write_little(value, body + size);
    size += sizeof value;
  }
};

struct Reader {
  ByteReader body;
  bool keep;
  gazecore_status status = GAZECORE_OK;

  void require(bool holds, gazecore_status otherwise) {
    if (status == GAZECORE_OK && (body.overrun || !holds))
      status = body.overrun ? gazecore_status{GAZECORE_CORRUPT} : otherwise;
  }
  void unchecked(double& value) { value = body.next<double>(); }
  void setting(std::int32_t own) {
    require(body.next<std::int32_t>() == own, GAZECORE_OTHER_PREDICTOR);
  }
  template <class T>
  void number(T& value, double most) {
    const T stored = body.next<T>();
    require(std::abs(stored) <= most, GAZECORE_CORRUPT);
    if (keep) value = stored;
  }
};

}  // namespace

template <class Self, class Archive>
void Forecaster::transfer(Self& self, targets::Observer& habits, Archive& archive) {
  archive.setting(self.kind_);
  if (auto* own = std::get_if<predict::Adaptive>(&self.own_)) {
    const auto table = [&](auto& rows, float most) {
      for (auto& row : rows) {
        for (auto& value : row) archive.number(value, most);
      }
    };
    for (auto& heads : own->corrections) table(heads, predict::Learner::kLargestWeight);
    for (auto& learner : own->learners)
      table(learner.curvature, predict::Learner::kLargestCurvature);
    archive.number(own->error_bias, predict::Learner::kLargestWeight);
  }
  if (auto* own = std::get_if<predict::History>(&self.own_)) {
    archive.setting(own->length());
    archive.setting(own->steps());
    // No step is longer than 1e6, so no stream lives to learn a weight beyond this.
    for (int k = 0; k + 1 < own->length(); ++k)
      archive.number(own->weights[static_cast<std::size_t>(k)], 1e30);
  }
  if (!self.has_targets()) return;
  // These have a check of their own, for which they are read whether or not they are kept.
  for (double* value : {&habits.saccades, &habits.center.x, &habits.center.y, &habits.pull,
                        &habits.momentum, &habits.spread_deg, &habits.mixed_per_frame})
    archive.unchecked(*value);
  for (double& value : habits.preferences) archive.unchecked(value);
  for (double& value : habits.mix) archive.unchecked(value);
}

std::size_t Forecaster::save(std::uint8_t* file, std::size_t capacity) const {
  targets::Observer habits = targets_.observer();
  Writer measure{nullptr};
  transfer(*this, habits, measure);
  const std::size_t size = kHeaderBytes + measure.size + kChecksumBytes;
  if (file == nullptr || capacity < size) return size;
  Writer writer{file + kHeaderBytes};
  transfer(*this, habits, writer);
  seal(file, writer.size, kMagic, kVersion);
  return size;
}

gazecore_status Forecaster::load(const std::uint8_t* file, std::size_t size) {
  const Opened opened = unseal(file, size, kMagic, kVersion);
  if (opened.status != GAZECORE_OK) return opened.status;
  targets::Observer habits;
  for (const bool keep : {false, true}) {
    Reader reader{opened.body, keep};
    transfer(*this, habits, reader);
    reader.require(reader.body.left == 0 && habits.valid(), GAZECORE_CORRUPT);
    if (reader.status != GAZECORE_OK) return reader.status;
  }
  targets_.set_observer(habits);
  reset();  // what was predicted for another observer must not be learned from
  return GAZECORE_OK;
}

}  // namespace gazecore::stream
