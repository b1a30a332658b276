// Transforms of 2 to 16 points, unrolled at compile time and done in every lane at once.
#pragma once

#include "simd/complex.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

// (x, y) = (even + w odd, even - w odd), where w = exp(-2 pi i kSixteenths / 16).
template <size_t kSixteenths>
UNPAN_INLINE void butterfly(Complex even, Complex odd, Complex& x, Complex& y) {
  if constexpr (kSixteenths >= 4) {
    butterfly<kSixteenths - 4>(even, {odd.im, -odd.re}, x, y);
  } else if constexpr (kSixteenths == 0) {
    x = even + odd;
    y = even - odd;
  } else {
    // With the cosine factored out, the rotation and the sums are six fused multiply-adds.
    constexpr float kCos[] = {1, 0.92387953251F, 0.70710678119F, 0.38268343237F};
    constexpr float kTan[] = {0, 0.41421356237F, 1, 2.41421356237F};
    const Complex turned = odd + kTan[kSixteenths] * Complex{odd.im, -odd.re};
    x = even + kCos[kSixteenths] * turned;
    y = even - kCos[kSixteenths] * turned;
  }
}

template <size_t kPoints, size_t kBin = 0>
UNPAN_INLINE void join_halves(Complex* out) {
  if constexpr (kBin < kPoints / 2) {
    Complex& upper = out[kBin + kPoints / 2];
    butterfly<16 / kPoints * kBin>(out[kBin], upper, out[kBin], upper);
    join_halves<kPoints, kBin + 1>(out);
  }
}

// The transform of point(0), point(1), ... Each point is fetched only when it is needed, which
// keeps the number of live registers down.
template <size_t kPoints, size_t kFirst = 0, size_t kStep = 1, class Fetch>
UNPAN_INLINE void small_dft(Fetch point, Complex* out) {
  if constexpr (kPoints == 1) {
    out[0] = point(kFirst);
  } else {
    small_dft<kPoints / 2, kFirst, 2 * kStep>(point, out);
    small_dft<kPoints / 2, kFirst + kStep, 2 * kStep>(point, out + kPoints / 2);
    join_halves<kPoints>(out);
  }
}

}  // namespace
}  // namespace unpan::kernels
