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
  void setting(std::int32_t expected) {
    require(body.next<std::int32_t>() == expected, GAZECORE_OTHER_PREDICTOR);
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
void Forecaster::transfer(Self& self, targets::Observer& target_observer, Archive& archive) {
  archive.setting(self.kind_);
  if (auto* predictor = std::get_if<predict::Adaptive>(&self.predictor_)) {
    const auto table = [&](auto& rows, float most) {
      for (auto& row : rows) {
        for (auto& value : row) archive.number(value, most);
      }
    };
    for (auto& heads : predictor->corrections) table(heads, predict::Learner::kMaxWeight);
    for (auto& learner : predictor->learners)
      table(learner.curvature, predict::Learner::kMaxCurvature);
    archive.number(predictor->error_bias, predict::Learner::kMaxWeight);
  }
  if (auto* predictor = std::get_if<predict::History>(&self.predictor_)) {
    archive.setting(predictor->length());
    archive.setting(predictor->steps());
    // No step is longer than 1e6, so no stream lives to learn a weight beyond this.
    for (int k = 0; k + 1 < predictor->length(); ++k)
      archive.number(predictor->weights[static_cast<std::size_t>(k)], 1e30);
  }
  if (!self.has_targets()) return;
  // These have a check of their own, for which they are read whether or not they are kept.
  for (double* value : {&target_observer.saccades, &target_observer.center.x,
                        &target_observer.center.y, &target_observer.pull, &target_observer.momentum,
                        &target_observer.spread_deg, &target_observer.mixed_per_frame})
    archive.unchecked(*value);
  for (double& value : target_observer.preferences) archive.unchecked(value);
  for (double& value : target_observer.mix) archive.unchecked(value);
}

std::size_t Forecaster::save(std::uint8_t* file, std::size_t capacity) const {
  targets::Observer target_observer = targets_.observer();
  Writer measure{nullptr};
  transfer(*this, target_observer, measure);
  const std::size_t size = kHeaderBytes + measure.size + kChecksumBytes;
  if (file == nullptr || capacity < size) return size;
  Writer writer{file + kHeaderBytes};
  transfer(*this, target_observer, writer);
  finish_stored_file(file, writer.size, kMagic, kVersion);
  return size;
}

gazecore_status Forecaster::load(const std::uint8_t* file, std::size_t size) {
  const StoredFile opened = open_stored_file(file, size, kMagic, kVersion);
  if (opened.status != GAZECORE_OK) return opened.status;
  targets::Observer target_observer;
  for (const bool keep : {false, true}) {
    Reader reader{opened.body, keep};
    transfer(*this, target_observer, reader);
    reader.require(reader.body.left == 0 && target_observer.valid(), GAZECORE_CORRUPT);
    if (reader.status != GAZECORE_OK) return reader.status;
  }
  targets_.set_observer(target_observer);
  reset();  // what was predicted for another observer must not be learned from
  return GAZECORE_OK;
}

}  // namespace gazecore::stream
