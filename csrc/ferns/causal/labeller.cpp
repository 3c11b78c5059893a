#include "ferns/causal/labeller.hpp"

#include "base/fast_math.hpp"

namespace gazecore::ferns::causal {

Labeller::Labeller(const ModelView& model, double tick_s, int delay)
    : ticks_per_bin_(static_cast<int>(ticks_per_bin(tick_s))),
      wait_(std::min<int>(delay / ticks_per_bin_, Scorer::kKeptBins - 2)),
      scorer_(model, tick_s * ticks_per_bin_, wait_),
      live_decoder_(model, tick_s * ticks_per_bin_),
      late_decoder_(live_decoder_) {}

bool Labeller::add_tick(const ModelView& model, double x, double y, Probe* probe) {
  if (!std::isnan(x)) {
    sum_x_ += x;
    sum_y_ += y;
    ++tracked_;
  }
  // The first bin is the first tick alone, so that even its label needs no later one.
  if (until_bin_-- > 0) return false;
  until_bin_ = ticks_per_bin_ - 1;
  if (tracked_ == 1) track_.move_to(sum_x_, sum_y_);
  if (tracked_ > 1) track_.move_to(sum_x_ / tracked_, sum_y_ / tracked_);
  scorer_.add_bin(model, track_.now(), tracked_ == 0, probe);
  sum_x_ = sum_y_ = 0;
  tracked_ = 0;
  bins_ = saturating_increment(bins_);
  if (probe == nullptr) decode();
  return true;
}

void Labeller::decode() {
  Bin& newest = decoded_.advance();
  live_ = newest.chosen = live_decoder_.advance(scorer_.scores(0), newest.follows);
  int age = scorer_.final_age();
  if (age >= bins_) return;
  Bin& last = decoded_[age];
  if (age > 0) last.chosen = late_decoder_.advance(scorer_.scores(age), last.follows);
  for (; age < wait_ && age + 1 < bins_; ++age) {
    const Byte earlier = decoded_[age].follows[decoded_[age].chosen];
    if (decoded_[age + 1].chosen == earlier) break;
    decoded_[age + 1].chosen = earlier;
  }
}

LabelEstimate Labeller::finalize(const ModelView& model, int age) {
  const Byte chosen = decoded_[age].chosen;
  if (last_final_ < 0 || last_final_ == chosen ||
      model.classes[static_cast<std::size_t>(last_final_)].switch_cost[chosen] < kInf)
    last_final_ = chosen;
  const auto final_class = static_cast<std::size_t>(last_final_);
  const ClassScores& scores = scorer_.scores(age);
  const std::uint8_t label = model.classes[final_class].label;
  float alike = 0, others = 0;  // classes that share a label count as one
  for (std::size_t c = 0; c < model.class_count; ++c)
    (model.classes[c].label == label ? alike : others) +=
        fixed_point_exp(scores[c] - scores[final_class]);
  return {label, alike / (alike + others)};
}

}  // namespace gazecore::ferns::causal
