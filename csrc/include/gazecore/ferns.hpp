// Fern detectors: models, their file format, labelling and training.
#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "gazecore/types.hpp"

namespace gazecore {

constexpr int kMostClasses = 8;
constexpr int kFernDepth = 6;
constexpr int kScoreUnit = 256;  // scores are log-odds in these parts

// One byte per moment: a channel of ferns/offline/channels.hpp, some steps and milliseconds away.
// In an online model, `channel` alone is its place in ferns/model/causal_features.hpp.
struct Feature {
  std::uint8_t channel = 0;
  std::int8_t steps = 0;
  std::int16_t milliseconds = 0;
};

using ClassScores = std::array<std::int16_t, kMostClasses>;

// Bit k of a leaf's index says whether feature k exceeds threshold k.
struct Fern {
  std::array<Feature, kFernDepth> features{};
  std::array<std::uint8_t, kFernDepth> thresholds{};
  std::array<ClassScores, 1 << kFernDepth> leaves{};
};

// One of Fuhl et al.'s ten tests on the speeds p1 and p2, which lie lag1_s and lag2_s away.
struct Decision {
  enum Kind : std::uint8_t {
    kClose,       // |p1 - p2| < t1
    kApart,       // |p1 - p2| > t1
    kBelowBelow,  // p1 < t1 and p2 < t2
    kAboveAbove,
    kBelowAbove,
    kAboveBelow,
    kFirstBelow,  // p1 < t1
    kFirstAbove,
    kSecondBelow,  // p2 < t2
    kSecondAbove,
    kKinds
  };
  Kind kind = kClose;
  float lag1_s = 0, lag2_s = 0, t1 = 0, t2 = 0;
};

constexpr int kPublishedDepth = 10;

// A fern of the paper, which speaks for one class.
struct PublishedFern {
  std::uint8_t for_class = 0;
  std::array<Decision, kPublishedDepth> decisions{};
  std::array<std::int16_t, 1 << kPublishedDepth> leaves{};
};

struct ModelClass {
  std::string name;
  bool interrupts = false;  // breaks the eye's slow path, as saccades and blinks do
  float min_duration_s = 0;
  float bias = 0;  // added to its log-odds before decoding
  // The cost of going on to each class, in log-odds times seconds; infinite if it cannot follow.
  std::array<float, kMostClasses> switch_cost{};
  std::uint8_t label = 0;  // its code among the labels, which loading derives from its name
};

using Stage = std::vector<Fern>;

// A stage of an online model that judges a cell again, once this much more has been seen.
struct Review {
  std::uint16_t delay_ms = 0;
  Stage ferns;
};

// Has either the paper's ferns, or boosted ones in two parts. The fast part tells the classes that
// interrupt from each other and from the rest, cell by cell; each stage after its first works only
// on the cells that are still in doubt. The slow part then tells the rest apart, every 32 ms.
struct Model {
  std::vector<ModelClass> classes;
  bool online = false;  // a label depends on no later sample
  bool raw = false;     // for gaze in some unit other than degrees
  float scale = 1;      // brings that unit to the size of degrees
  float rate_hz = 0;    // the usual rate of what it was trained on
  std::vector<Stage> fast, slow;
  std::vector<Review> reviews;
  std::vector<PublishedFern> published;
};

// The format is described in docs/training.md. Loading throws unless the model is whole and sound.
std::vector<std::uint8_t> save_model(const Model& model);
Model load_model(const std::uint8_t* bytes, std::size_t size);

// Writes gaze.size labels, and the probability of each. `codes` has the label of each class;
// classes that share one count as one class. A lost sample is kLost, unless it is in a kBlink that
// began with tracked gaze and has not been lost for longer than a blink can be.
void detect_ferns(const Gaze& gaze, const Model& model, const std::vector<std::uint8_t>& codes,
                  std::uint8_t* labels, float* confidence);

struct Example {
  Gaze gaze;
  // For each sample, a bit for each class that it may belong to; 0 to skip it. Several bits stand
  // for coders who did not tell those classes apart.
  const std::uint8_t* allowed = nullptr;
  float weight = 1;
  // How much more readily, in log-odds, these coders chose each class than the model should.
  std::array<float, kMostClasses> leaning{};
};

// Is told the share of the work that is done. It may throw, to stop the training.
using Progress = std::function<void(double)>;

// How one stage is trained.
struct Boosting {
  int ferns = 100;
  float learning_rate = 0.2F;
  float shrinkage = 30;        // a leaf is damped as if it also held this much certain weight
  Index most_rows = 600'000;   // cells kept for training, which bounds the memory
  Index batch_rows = 64'000;   // of those, the ones that a fern is fitted to
  Index tried = 64;            // features that a fern chooses from
  std::uint16_t delay_ms = 0;  // of a review
};

// Both trainers take a model that has its classes' names and `interrupts`, online, raw and scale.
// Only an online model gets reviews.
Model train_boosted(Model model, const std::vector<Example>& examples,
                    const std::vector<Boosting>& fast, const std::vector<Boosting>& slow,
                    const std::vector<Boosting>& reviews, std::uint64_t seed,
                    const Progress& progress);
Model train_published(Model model, const std::vector<Example>& examples, std::uint64_t seed,
                      const Progress& progress);

}  // namespace gazecore
