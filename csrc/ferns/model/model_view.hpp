// A model's file, checked and read where it lies. Nothing here allocates or throws.
//
// The body: online, raw (a byte each), scale, rate_hz; the classes; the fast stages, the slow ones
// and, if the model is online, its delayed stages; the published ferns. Each list begins with its
// length.
#pragma once

#include <string_view>

#include "base/stored_file.hpp"
#include "gazecore/ferns.hpp"

namespace gazecore::ferns {

constexpr char kModelMagic[] = "GZFERNS\n";
constexpr std::uint32_t kModelVersion = 1;
constexpr int kMaxStages = 16;

// An online fern is six features, six thresholds, and for each leaf a byte for each class: 128, and
// 1 more for each kLeafUnit of score. That is half of what an offline one takes.
constexpr int kLeafUnit = 4;
constexpr std::size_t online_fern_bytes(std::size_t classes) {
  return std::size_t{2} * kFernDepth + (classes << kFernDepth);
}
constexpr std::size_t offline_fern_bytes(std::size_t classes) {
  return std::size_t{5} * kFernDepth + (2 * classes << kFernDepth);
}
constexpr std::size_t kDecisionBytes = 17,
                      kPublishedLeavesAt = 1 + kPublishedDepth * kDecisionBytes,
                      kPublishedFernBytes = kPublishedLeavesAt + (2U << kPublishedDepth);

// How far the published ferns' speeds may lie from their bin.
constexpr float kMaxLagSeconds = 1, kMaxOnlineLagSeconds = 0.25F;
constexpr int kMaxDelayMs = 50;

struct ClassView {
  std::string_view name;
  bool is_fast = false;
  std::uint8_t label = 0;
  float min_duration_s = 0, bias = 0;
  std::array<float, kMaxClasses> switch_cost{};
};

struct StageView {
  const std::uint8_t* ferns = nullptr;
  std::uint32_t count = 0;
  std::uint16_t delay_ms = 0;  // of a delayed stage
};

struct ModelView {
  std::size_t file_size = 0;
  bool online = false, raw = false;
  float scale = 1, rate_hz = 0;
  std::size_t class_count = 0;
  std::array<ClassView, kMaxClasses> classes{};
  // The fast stages, from first_slow the slow ones, and from first_delayed the delayed stages.
  std::array<StageView, kMaxStages> stages{};
  std::size_t first_slow = 0, first_delayed = 0, stage_count = 0;
  StageView published;
};

struct ParseResult {
  gazecore_status status = GAZECORE_OK;
  const char* why = "";  // the cause, if the file is corrupt
};

// Whatever passes here is safe to run.
ParseResult view_model(const std::uint8_t* file, std::size_t size, ModelView& model);

// Empty if the model has no such label. `model` may be null.
std::string_view label_name(const ModelView* model, std::uint8_t label);

inline Feature read_feature(const std::uint8_t* at) {
  return {at[0], read_little<std::int8_t>(at + 1), read_little<std::int16_t>(at + 2)};
}

inline Decision read_decision(const std::uint8_t* fern, std::size_t k) {
  const std::uint8_t* at = fern + 1 + k * kDecisionBytes;
  return {static_cast<Decision::Kind>(at[0]), read_little<float>(at + 1),
          read_little<float>(at + 5), read_little<float>(at + 9), read_little<float>(at + 13)};
}

}  // namespace gazecore::ferns
