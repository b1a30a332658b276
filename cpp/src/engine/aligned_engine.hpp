#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "dsp/alignment.hpp"
#include "dsp/history.hpp"
#include "engine/engine.hpp"
#include "engine/separator.hpp"

namespace unpan {

// The engine for audio in blocks, with a channel's offset and polarity corrected on the way in and
// restored in the stems. With nothing to correct, it adds neither work nor latency.
class AlignedEngine {
 public:
  // `framing` and `state` must outlive it. The first block begins at sample `start` of the
  // recording.
  AlignedEngine(const Framing& framing, Separator::State& state, const Alignment& alignment,
                Load load, ptrdiff_t start = 0);

  size_t latency() const { return engine_.latency() + 2 * reach_; }
  void reset();

  // As the engine's, but output() must be called once before each advance.
  size_t room() const { return engine_.room(); }
  float* input() { return engine_.input(); }
  StemBuffer output(size_t length);
  void advance(size_t length) { engine_.advance(length); }

 private:
  void share_remainder(const float* mix, size_t length, StemBuffer stems) const;
  void pre_roll();

  Engine engine_;
  const size_t reach_;
  size_t pre_roll_ = 0;
  std::optional<Aligner> correcting_;
  std::vector<Aligner> restoring_;
  std::optional<History> mix_;  // where the stems must sum to it
};

}  // namespace unpan
