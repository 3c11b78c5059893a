// Runs an online model's ferns, a cell at a time.
#pragma once

#include "ferns/causal/channels.hpp"
#include "ferns/causal/slow_phases.hpp"
#include "ferns/model/scores.hpp"

namespace gazecore::ferns::causal {

// For a trainer: stops the scorer before a stage, and tells what the stage would have been given.
struct Probe {
  std::size_t stage = 0;
  bool reached = false;
  int age = 0;  // of the cell that the stage would score
  ClassScores scores{};
  const Byte* features = nullptr;
};

class Scorer {
 public:
  static constexpr std::uint32_t kKeptCells = 64;

  Scorer() = default;
  // Uses the reviews that need at most `wait` cells.
  Scorer(const ModelView& model, double period_s, int wait);

  void add_cell(const ModelView& model, Fixed position, bool lost, Probe* probe = nullptr);

  const ClassScores& scores(int age) const { return scores_[age]; }
  // The age at which a cell's scores are final.
  int final_age() const { return reviews_ > 0 ? review_ages_[reviews_ - 1] : 0; }

 private:
  // These return false if the probe stopped them.
  bool run_stage(const ModelView& model, std::size_t stage, ClassScores& scores, Probe* probe);
  bool run_fast(const ModelView& model, bool lost, ClassScores& scores, bool& calm, Probe* probe);
  bool run_slow(const ModelView& model, Probe* probe);
  void run_reviews(const ModelView& model, Probe* probe);
  ClassScores run_published(const ModelView& model) const;

  double period_s_ = 0;
  Lanes lanes_;
  int stride_ = 1, until_moment_ = 0, cells_ = 0;
  std::size_t reviews_ = 0;
  std::array<int, kMostStages> review_ages_{};

  Channels channels_;
  Paths paths_;
  Features features_{};
  ClassScores shares_{};  // of each slow class among them
  Ring<ClassScores, kKeptCells> scores_;

  Ring<float, 256> speeds_;  // for the published ferns
  Fixed last_;
  bool was_lost_ = false;
};

}  // namespace gazecore::ferns::causal
