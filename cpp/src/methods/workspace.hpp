// How a method that remembers earlier frames divides its workspace.
#pragma once

#include <cstddef>
#include <cstdint>

#include "simd/isa.hpp"
#include "simd/spectrum.hpp"

namespace unpan {

// The workspace begins with the number of frames so far, which takes this many floats.
constexpr size_t kCounterSize = simd::kMaxLanes;

// Gives 0 the first time, then 1, and so on.
int64_t count_frame(float* workspace);
// What count_frame will give next.
int64_t frame_number(const float* workspace);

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

}  // namespace unpan
