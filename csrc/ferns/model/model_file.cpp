// Between a Model and its file, whose layout and checks are those of ferns/model/model_view.hpp.
#include "ferns/model/model_file.hpp"

#include <algorithm>

namespace gazecore {
namespace {

using namespace ferns;

class Writer {
 public:
  explicit Writer(const Model& model) : model_(model), bytes_(kHeaderBytes) {}

  std::vector<std::uint8_t> file() && {
    put(model_.online, model_.raw, model_.scale, model_.rate_hz, count(model_.classes));
    for (const ModelClass& model_class : model_.classes) {
      put(count(model_class.name));
      bytes_.insert(bytes_.end(), model_class.name.begin(), model_class.name.end());
      put(model_class.is_fast, model_class.min_duration_s, model_class.bias);
      for (std::size_t to = 0; to < classes_; ++to) put(model_class.switch_cost[to]);
    }
    for (const auto* part : {&model_.fast, &model_.slow}) {
      put(count(*part));
      for (const Stage& stage : *part) put_stage(stage);
    }
    if (model_.online) put(count(model_.delayed));
    for (const DelayedStage& delayed_stage : model_.delayed) {
      put(delayed_stage.delay_ms);
      put_stage(delayed_stage.ferns);
    }
    put(count(model_.published));
    for (const PublishedFern& fern : model_.published) {
      put(fern.for_class);
      for (const Decision& d : fern.decisions) put(d.kind, d.lag1_s, d.lag2_s, d.t1, d.t2);
      for (const std::int16_t leaf : fern.leaves) put(leaf);
    }
    const std::size_t body = bytes_.size() - kHeaderBytes;
    bytes_.resize(bytes_.size() + kChecksumBytes);
    finish_stored_file(bytes_.data(), body, kModelMagic, kModelVersion);
    return std::move(bytes_);
  }

 private:
  template <class List>
  static std::uint32_t count(const List& list) {
    return static_cast<std::uint32_t>(list.size());
  }

  template <class... T>
  void put(T... values) {
    std::size_t at = bytes_.size();
    bytes_.resize(at + (sizeof values + ...));
    ((write_little(values, bytes_.data() + at), at += sizeof values), ...);
  }

  void put_stage(const Stage& stage) {
    put(count(stage));
    for (const Fern& fern : stage) {
      for (const Feature f : fern.features)
        model_.online ? put(f.channel) : put(f.channel, f.steps, f.milliseconds);
      for (const std::uint8_t threshold : fern.thresholds) put(threshold);
      for (const ClassScores& leaf : fern.leaves) {
        for (std::size_t c = 0; c < classes_; ++c)
          model_.online ? put(static_cast<std::uint8_t>(leaf[c] / kLeafUnit + 128)) : put(leaf[c]);
      }
    }
  }

  const Model& model_;
  std::size_t classes_ = std::min<std::size_t>(model_.classes.size(), kMaxClasses);
  std::vector<std::uint8_t> bytes_;
};

Stage unpack(const ModelView& model, StageView view) {
  Stage stage(view.count);
  ByteReader in{view.ferns, model.file_size};
  for (Fern& fern : stage) {
    for (Feature& f : fern.features)
      f = model.online ? Feature{in.next<std::uint8_t>(), 0, 0} : read_feature(in.skip(4));
    for (std::uint8_t& threshold : fern.thresholds) threshold = in.next<std::uint8_t>();
    for (ClassScores& leaf : fern.leaves) {
      for (std::size_t c = 0; c < model.class_count; ++c) {
        leaf[c] = model.online
                      ? static_cast<std::int16_t>((in.next<std::uint8_t>() - 128) * kLeafUnit)
                      : in.next<std::int16_t>();
      }
    }
  }
  return stage;
}

}  // namespace

ModelView checked_view(const std::uint8_t* bytes, std::size_t size) {
  ModelView view;
  const ParseResult result = view_model(bytes, size, view);
  if (result.status == GAZECORE_OK) return view;
  if (result.status == GAZECORE_WRONG_KIND) throw Error("this is not a gazecore model");
  const StoredFile opened = open_stored_file(bytes, size, kModelMagic, kModelVersion);
  if (result.status == GAZECORE_NEWER_FORMAT) {
    throw Error("the model has format " + std::to_string(opened.version) +
                ", and this gazecore reads up to " + std::to_string(kModelVersion) +
                "; upgrade gazecore");
  }
  if (result.status == GAZECORE_TRUNCATED) {
    throw Error("the model is truncated: it has " + std::to_string(size) + " bytes of at least " +
                std::to_string(opened.whole_size));
  }
  throw Error(std::string("the model is corrupt: ") + result.why);
}

std::vector<std::uint8_t> save_model(const Model& model) {
  std::vector<std::uint8_t> file = Writer(model).file();
  checked_view(file.data(), file.size());
  return file;
}

Model unpack_model(const ModelView& view) {
  Model model{{}, view.online, view.raw, view.scale, view.rate_hz, {}, {}, {}, {}};
  for (std::size_t c = 0; c < view.class_count; ++c) {
    const ClassView& model_class = view.classes[c];
    model.classes.push_back({std::string(model_class.name), model_class.is_fast,
                             model_class.min_duration_s, model_class.bias, model_class.switch_cost,
                             model_class.label});
  }
  for (std::size_t s = 0; s < view.stage_count; ++s) {
    Stage stage = unpack(view, view.stages[s]);
    if (s < view.first_delayed) {
      (s < view.first_slow ? model.fast : model.slow).push_back(std::move(stage));
    } else {
      model.delayed.push_back({view.stages[s].delay_ms, std::move(stage)});
    }
  }
  for (std::size_t f = 0; f < view.published.count; ++f) {
    const std::uint8_t* at = view.published.ferns + f * kPublishedFernBytes;
    PublishedFern& fern = model.published.emplace_back();
    fern.for_class = at[0];
    for (std::size_t k = 0; k < kPublishedDepth; ++k) fern.decisions[k] = read_decision(at, k);
    for (std::size_t k = 0; k < fern.leaves.size(); ++k)
      fern.leaves[k] = read_little<std::int16_t>(at + kPublishedLeavesAt + 2 * k);
  }
  return model;
}

Model load_model(const std::uint8_t* bytes, std::size_t size) {
  return unpack_model(checked_view(bytes, size));
}

}  // namespace gazecore
