#include "detect/label_writer.hpp"

#include "base/checks.hpp"

namespace gazecore {

LabelWriter::LabelWriter(const Gaze& gaze, const TrackedRun& run, const MinDurations& minimum,
                         std::uint8_t* labels)
    : gaze_(gaze), minimum_(minimum), labels_(labels), block_stop_(gaze.block(run.block).stop) {
  std::fill(labels + run.start, labels + run.stop, kFixation);
}

void require_valid(const MinDurations& minimum) {
  require_not_negative("min_saccade_s", minimum.saccade_s);
  require_not_negative("min_fixation_s", minimum.fixation_s);
}

void label_loss(const Gaze& gaze, const std::vector<TrackedRun>& runs, std::uint8_t* labels) {
  Index done = 0;
  for (const TrackedRun& run : runs) {
    std::fill(labels + done, labels + run.start, kLost);
    done = run.stop;
  }
  std::fill(labels + done, labels + gaze.size, kLost);
}

}  // namespace gazecore
