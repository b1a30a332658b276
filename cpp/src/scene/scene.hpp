// All that is known of a recording before it is rendered. Python and C both use it.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "dsp/alignment.hpp"
#include "engine/stream.hpp"
#include "locate/decision.hpp"
#include "methods/source.hpp"

namespace unpan {

// With the evidence for it, as in LocatedSource, if it was found.
struct SceneSource : Source {
  double share = 0, confidence = 0;
};

struct Scene {
  bool is_room() const { return !sources.empty() && sources.front().response; }

  int rate = 0;
  std::vector<SceneSource> sources;  // one for each stem, once the alignment is undone
  Alignment alignment;
  bool whole = false;  // the one source is all that there is, so its stem is the recording
  double diffuse = 0;  // from 0 to 1: how far the sound is from dry points
};

// These throw std::invalid_argument if the options do not suit the scene.
std::unique_ptr<Separator> make_separator(const Scene& scene, Options options, size_t bins);
std::unique_ptr<Stream> make_stream(const Scene& scene, const Framing& framing, Options options,
                                    Load load);

}  // namespace unpan
