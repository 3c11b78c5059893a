
#include "simulate/path.hpp"

namespace gazecore::simulation {
namespace {

constexpr std::size_t kF = 0, kS = 1, kP = 2, kNone = 3;
constexpr Label kLabels[] = {kFixation, kSaccade, kPursuit};

}  // namespace

Sequence::Sequence(const SequenceSettings& settings, Random random)
    : settings_(settings),
      random_(random),
      left_{settings.shares[0], settings.shares[1], settings.shares[2]} {}

bool Sequence::may_follow(std::size_t last, std::size_t next) const {
  if (next == kS) return !settings_.rest_after_saccade || (last != kS && last != kNone);
  if (last == kF && settings_.saccade_after_fixation) return false;
  return next != kP || last == kS || !settings_.saccade_before_pursuit;
}

// Whether the counts that are left can still be placed. The saccades cut the sequence into
// stretches; a constrained fixation must end one, and a constrained pursuit must begin one.
bool Sequence::can_finish(std::size_t last, std::array<double, 3> left) const {
  const bool closed = last == kF && settings_.saccade_after_fixation;
  const bool open_to_pursuit = last == kS || (!closed && !settings_.saccade_before_pursuit);
  if (settings_.saccade_after_fixation && left[kF] > left[kS] + (closed ? 0 : 1)) return false;
  if (settings_.saccade_before_pursuit && left[kP] > left[kS] + (open_to_pursuit ? 1 : 0))
    return false;
  if (left[kP] > 0 && left[kS] == 0 && !open_to_pursuit) return false;
  if (!settings_.rest_after_saccade || left[kS] == 0) return true;
  const bool rested = last == kF || last == kP;
  if (!rested && left[kF] == 0 && !open_to_pursuit) return false;
  return left[kF] + left[kP] >= left[kS] - (rested ? 1 : 0);
}

std::optional<Label> Sequence::next() {
  if (!settings_.order.empty()) {
    if (count_ == settings_.order.size()) return std::nullopt;
    return settings_.order[count_++];
  }
  if (settings_.counted && left_[kF] + left_[kS] + left_[kP] == 0) return std::nullopt;
  std::array<double, 3> weights{};
  for (std::size_t kind = 0; kind < 3; ++kind) {
    std::array<double, 3> after = left_;
    after[kind] -= 1;
    if (may_follow(last_, kind) && (!settings_.counted || can_finish(kind, after)))
      weights[kind] = left_[kind];
  }
  const double total = weights[kF] + weights[kS] + weights[kP];
  if (!(total > 0)) throw Error("no sequence has these counts or weights under these constraints");
  const double drawn = random_.uniform(0, total);
  last_ = drawn < weights[kF]                                     ? kF
          : drawn < weights[kF] + weights[kS] || weights[kP] == 0 ? kS
                                                                  : kP;
  if (settings_.counted) left_[last_] -= 1;
  return kLabels[last_];
}

}  // namespace gazecore::simulation
