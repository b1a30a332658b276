// Checks magnitudes as a kernel loads them, which spares a pass through memory. For kernel sources
// only.
#pragma once

#include "simd/vec.hpp"

namespace unpan::simd {
namespace {

// Read as unsigned integers, NaN and negative floats are larger than any magnitude.
class RangeCheck {
 public:
  UNPAN_INLINE Vec operator()(Vec value) {
    const auto words = reinterpret_cast<Words>(value + 0.0F);  // which turns -0 into 0
    largest_ = words > largest_ ? words : largest_;
    return value;
  }

  // In each lane. A value that is no magnitude counts as larger than any that is.
  UNPAN_INLINE Vec largest() const { return reinterpret_cast<Vec>(largest_); }

  // Whether every value so far was from 0 to `limit`.
  UNPAN_INLINE bool within(float limit) const {
    const Ints over = largest_ > reinterpret_cast<Words>(splat(limit));
    int32_t any = 0;
    for (size_t lane = 0; lane < kLanes; ++lane) any |= over[lane];
    return !any;
  }

 private:
  Words largest_{};
};

}  // namespace
}  // namespace unpan::simd
