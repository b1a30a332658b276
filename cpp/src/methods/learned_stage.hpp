// One stage of the learned method, run a frame at a time.
//
// A layer that looks a frame ahead answers a frame late, so each keeps its last inputs in a ring.
// Nothing is computed for frames before the first: they stay zero, as in the reference's padding.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "methods/learned_weights.hpp"
#include "methods/workspace.hpp"
#include "simd/spectrum.hpp"

namespace unpan {

class LearnedStage {
 public:
  LearnedStage(StageWeights weights, size_t bins, double bin_hz, size_t sources, size_t& size);

  size_t bins() const { return bins_; }
  size_t lookahead() const { return lookahead_; }

  // In order, the steps take frame `number`, with the estimates of the stage `before` (or, if that
  // is null, the pairwise ones) in its stems, and correct the controls of frame
  // `number - lookahead()`. Each takes one source through one layer.
  size_t steps() const { return (weights_.layers.size() + 2) * sources_; }
  size_t entry_steps() const { return sources_; }  // the first ones, which make the cues
  void step(size_t index, const Frame& frame, int64_t number, const LearnedStage* before,
            const Ring& controls, float* workspace) const;

 private:
  void enter(size_t j, const Frame& frame, int64_t number, const LearnedStage* before,
             const Ring& controls, float* workspace) const;
  kernels::Tap channels_of(size_t j, int64_t number, float* workspace) const;
  void share(size_t layer, int64_t number, float* workspace) const;
  void convolve(size_t j, size_t layer, int64_t newest, float* workspace) const;
  void leave(size_t j, int64_t number, const Ring& controls, float* workspace) const;

  StageWeights weights_;
  size_t bins_, sources_;
  float bin_hz_;
  size_t lookahead_;
  Ring cues_, scratch_, memory_;
  Ring state_;  // each source's channels, which the layers add to in place to stay in the cache
  Ring shared_, quantised_;
  std::vector<Ring> inputs_;  // of each layer, as integers
};

}  // namespace unpan
