// The detectors as users see them: their names, settings and defaults, and one function that runs
// any of them. The C API and the Python bindings both call this.
#pragma once

#include <map>

#include "gazecore/ferns.hpp"
#include "gazecore/gazecore.h"

namespace gazecore {
class BridgedGaze;
}

namespace gazecore::api {

using Config = gazecore_detect_config;

struct Setting {
  enum Kind : std::uint8_t { kPositive, kNotNegative, kFlag };
  const char* name;
  double Config::* field;  // null for a flag
  double default_value;
  Kind kind = kPositive;
};

struct Detector {
  const char* name;
  std::vector<Setting> settings;
  // Labels saccades, fixations and loss. Null for the ferns, whose model gives every label.
  void (*find_saccades)(BridgedGaze& gaze, const Config& config, std::uint8_t* labels);
};

// A detector's index is its code in gazecore.h.
const std::vector<Detector>& detectors();

// The defaults of a method, but for the settings that are given by name.
Config configure(int method, const std::map<std::string, double>& given = {});

// Writes gaze.size labels, and confidences unless that is null. Only the ferns need `model`, and
// only they have a confidence other than NaN. config.model is not read. `pupil` is null, or has the
// size of the pupil or the openness of the eye at each sample, as evidence of blinks.
void detect(const Gaze& gaze, const Config& config, const Model* model, std::uint8_t* labels,
            float* confidence, const double* pupil = nullptr);

}  // namespace gazecore::api
