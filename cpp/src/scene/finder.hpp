// The fit step: from a recording of any length to its scene, in bounded memory.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "dsp/alignment.hpp"
#include "locate/locator.hpp"
#include "locate/offset.hpp"
#include "locate/timeline.hpp"
#include "room/sample.hpp"
#include "scene/scene.hpp"

namespace unpan {

// What the caller knows of the scene. The rest is found.
struct SceneRequest {
  void check() const;  // throws std::invalid_argument

  size_t count = 0;      // of the sources; 0 if unknown
  double max_delay = 0;  // of each source, in samples either way
  std::optional<double> offset;
  std::optional<bool> inverted;
  bool room = false;    // the sources are talkers in a room
  bool moving = false;  // they may move
  // For Survey::seems_to_move. It makes the search take half as long again.
  bool notices_movement = false;
};

// A scene, and the evidence for it.
struct Survey {
  Histograms histograms;  // with the offset undone, and a polarity that was given
  ChannelState state;
  std::vector<SceneSource> located;  // the sources that stand out, without the scene's side stems
  Scene scene;
  // Whether another request would suit the recording better.
  bool seems_a_room = false, seems_to_move = false;
};

// Give it the recording in blocks of any lengths, and again as long as end_pass() asks for that.
// Bad arguments and unusable samples throw std::invalid_argument.
class SceneFinder {
 public:
  SceneFinder(int rate, const SceneRequest& request);

  void add(const float* interleaved, size_t length);
  // Whether it needs another pass, as it does after finding an offset.
  bool end_pass();

  // After the last pass.
  const Alignment& undone() const { return undone_; }
  Survey survey() const { return survey_of(locator_.histograms()); }
  // From histograms that the caller gathered, with undone() corrected.
  Survey survey_of(Histograms histograms) const;

 private:
  void begin_pass();
  void add_aligned(const float* interleaved, size_t length);
  void measure(const float* interleaved, size_t length);
  void place_sources(Survey& survey) const;

  int rate_;
  SceneRequest request_;
  Alignment undone_;
  Polarity polarity_;
  bool seems_a_room_ = false;
  std::vector<SceneSource> talkers_;

  // What a pass feeds.
  std::optional<Aligner> aligner_;
  size_t lead_in_ = 0;  // samples yet to come from the aligner that lie before the recording
  Buffer aligned_;
  Locator locator_;
  std::optional<OffsetFinder> offsets_;  // in the first pass, unless the offset is known
  std::optional<Timeline> timeline_;
  std::optional<room::Sampler> sampler_;
};

// For a recording in memory.
Scene find_scene(int rate, const SceneRequest& request, const float* interleaved, size_t length);

}  // namespace unpan
