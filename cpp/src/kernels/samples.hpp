// Work on samples, on either side of the transforms.
#pragma once

#include <cstddef>

namespace unpan::kernels {

// Whether every value is a number from `low` to `high`, between which 0 must lie.
template <class Isa>
bool in_range(Isa, const float* values, size_t count, float low, float high);

// One frame of a stem. A mono stem gives the same signal twice, with the gains of its pan.
struct StemFrame {
  const float* left;
  const float* right;
  float left_gain, right_gain;
};

struct Synthesis {
  const float* window;
  size_t size, hop;
  bool streaming = false;  // the output is too large for any cache
};

// Windows the frame, adds the `tail` that earlier frames left, writes the `hop` samples that are
// now complete to `out`, and leaves the rest in `tail`. Both are interleaved; `tail` starts as
// max(hop, size - hop) silent samples.
template <class Isa>
void overlap_add(Isa, const Synthesis& synthesis, const StemFrame& frame, float* tail, float* out);

}  // namespace unpan::kernels
