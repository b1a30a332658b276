// One stage of the learned method, run a frame at a time.
//
// A layer that looks a frame ahead answers a frame late, so each keeps its last inputs in a ring.
// Nothing is computed for frames before the first: they stay zero, as in the reference's padding.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "dsp/spectrum.hpp"
#include "methods/weights.hpp"

namespace unpan {

// A place in the workspace: for each of `depth` frames, `groups` groups of `rows` rows.
// Zeros lie before and after every row, for taps and smoothing to read.
class Ring {
 public:
  // Takes its room from the end of a workspace of `size` floats, which grows.
  Ring(size_t& size, size_t bins, size_t rows, size_t groups = 1, size_t depth = 1);

  // `frame` may be -1.
  Rows at(float* workspace, int64_t frame = 0, size_t group = 0) const;
  size_t group_size() const { return group_size_; }

 private:
  size_t start_, stride_, group_size_, groups_, depth_;
};

class LearnedStage {
 public:
  LearnedStage(StageWeights weights, size_t bins, double bin_hz, size_t sources, size_t& size);

  size_t bins() const { return bins_; }
  size_t lookahead() const { return lookahead_; }

  // Takes frame `number`, with the estimates of the stage `before` (or, if that is null, the
  // pairwise ones) in its stems, and corrects the controls of frame `number - lookahead()`.
  void run(const Frame& frame, int64_t number, const LearnedStage* before, const Ring& controls,
           float* workspace) const;

 private:
  void enter(const Frame& frame, int64_t number, const LearnedStage* before, const Ring& controls,
             float* workspace) const;
  Rows share(size_t layer, int64_t number, float* workspace) const;
  void convolve(size_t layer, int64_t number, float* workspace) const;
  void leave(int64_t number, const Ring& controls, float* workspace) const;

  StageWeights weights_;
  size_t bins_, sources_;
  float bin_hz_;
  size_t lookahead_ = 0;
  Ring cues_, scratch_, memory_, mean_, shared_;
  std::vector<Ring> hidden_;  // the input of each layer, then the output of the last
};

}  // namespace unpan
