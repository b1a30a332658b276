#include "kernels/sigmoid.hpp"

#include "simd/complex.hpp"
#include "simd/math.hpp"

namespace unpan::kernels {

using namespace simd;

constexpr float kPanPerRadian = 2.546479089F;  // 8 / pi, for a quarter of the angle

template <>
void panning_map(Target, const StereoSpectrum& mix, size_t bins, float* pans) {
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    const Vec left_power = norm(load(mix.left, bin));
    const Vec right_power = norm(load(mix.right, bin));
    const Vec left = sqrt(left_power);
    const Vec right = sqrt(right_power);
    // The tangent of half the angle from the centre, which is within pi / 8.
    const Vec tangent =
        (right - left) / (right + left + sqrt(2 * (left_power + right_power)) + kTiny);
    store(pans + bin, clamp(small_atan(tangent) * kPanPerRadian, -1, 1));
  }
}

template <>
void sigmoid_mask(Target, const SigmoidRange& range, const float* pans, size_t bins, float* mask) {
  const auto [centre, half_span, steepness] = range;
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    // The lesser of the two sigmoids is always the one at the nearer edge.
    store(mask + bin, logistic(steepness * (half_span - abs(load(pans + bin) - centre))));
  }
}

template <>
void mask_to_change(Target, float nepers, size_t bins, float* mask) {
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    store(mask + bin, exp(nepers * load(mask + bin)) - 1);
  }
}

}  // namespace unpan::kernels
