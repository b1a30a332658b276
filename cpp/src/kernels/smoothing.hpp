// Means over neighbouring bins and earlier frames. For kernel sources only.
// Rows have simd::kMaxLanes zeros before and after them.
#pragma once

#include "simd/shuffle.hpp"
#include "simd/spectrum.hpp"

namespace unpan::simd {
namespace {

// (1/4, 1/2, 1/4) over bins that lie kStep apart.
template <int kStep = 1>
UNPAN_INLINE Vec smooth(const float* at) {
  return 0.5F * load(at) + 0.25F * (load_beside<-kStep>(at) + load_beside<kStep>(at));
}

template <int kStep = 1>
UNPAN_INLINE void smooth_row(const float* from, size_t bins, float* to) {
  for (size_t bin = 0; bin < bins; bin += kLanes) store(to + bin, smooth<kStep>(from + bin));
  store(to + bins, Vec{});  // what spilt into the padding must not come back
}

// Leaves the mean over the 29 bins around in `to`, and spoils `values`.
UNPAN_INLINE void smooth_wide(float* values, size_t bins, float* to) {
  smooth_row<2>(values, bins, to);
  smooth_row<4>(to, bins, values);
  smooth_row<8>(values, bins, to);
}

// The sum of a value over this frame and the kHistory before it, as sums of 2, 4, ... frames, kept
// in kHistory rows. Unlike a running total, it is the same to the last bit wherever a stream began.
template <size_t kHistory>
UNPAN_INLINE Vec moving_sum(Rows memory, uint64_t frame, size_t bin, Vec value) {
#pragma GCC unroll 5
  for (size_t step = 1; step <= kHistory; step *= 2) {
    float* slot = row(memory, step - 1 + frame % step) + bin;
    const Vec earlier = load(slot);
    store(slot, value);
    value += earlier;
  }
  return value;
}

}  // namespace
}  // namespace unpan::simd
