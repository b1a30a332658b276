// The test of whether a frame fits the sources' positions. For kernel sources only.
// python/unpan/reference/guard.py gives the reason for each constant.
#pragma once

#include "kernels/pairwise.hpp"
#include "kernels/smoothing.hpp"

namespace unpan::simd {
namespace {

class MisfitMeter {
 public:
  MisfitMeter(float total_power, size_t bins)
      : power_(total_power), quiet_(kQuiet * total_power / static_cast<float>(bins) + kTiny) {}

  // The power of some bins in the mix, and summed over the estimates.
  UNPAN_INLINE void add(Vec mix, Vec estimates) {
    const Vec louder = max(mix, estimates), weight = reciprocal(louder + quiet_);
    excess_ += estimates - mix;
    weighted_excess_ += (estimates - mix) * weight;
    bins_ += louder * weight;
  }

  // How far the guard is open, from 0 to 1. `memory` has kPairwiseHistory rows.
  UNPAN_INLINE float opening(Rows memory, uint64_t frame, size_t sources) const {
    const float bins = sum(bins_);
    const float mean = (sum(weighted_excess_) - kChance * __builtin_sqrtf(bins)) / (bins + 1);
    const Vec now{sum(excess_), power_, ramp(mean, 0, kWidespread)};
    const Vec lately = moving_sum<kernels::kPairwiseHistory>(memory, frame, 0, now);
    const float allowed = sources == 2 ? kAllowedOfAPair : kAllowed;
    const float loud = ramp(lately[0] / (lately[1] + kTiny), allowed, allowed + kOnset);
    const float lasting = ramp(lately[2], kFewestFrames, kMostFrames);
    return loud > lasting ? loud : lasting;
  }

 private:
  static constexpr float kQuiet = 1e-3F;
  static constexpr float kAllowed = 0.25F, kAllowedOfAPair = 0.9F, kOnset = 0.05F;
  static constexpr float kWidespread = 0.04F, kChance = 1.5F;
  static constexpr float kFewestFrames = 2.5F, kMostFrames = 4.5F;

  static UNPAN_INLINE float ramp(float value, float start, float end) {
    return value <= start ? 0 : value >= end ? 1 : (value - start) / (end - start);
  }

  float power_, quiet_;
  Vec excess_{}, weighted_excess_{}, bins_{};
};

// The share of the mask that brings a bin's stems down to the power of the mix.
UNPAN_INLINE Vec excess_share(Vec mix, Vec stems) {
  constexpr float kKnee = 0.1F;
  const Vec over = max(stems - mix, Vec{});
  return over * reciprocal(over + kKnee * mix + kTiny);
}

}  // namespace
}  // namespace unpan::simd
