// Elementary functions, each reduced to a range where a short series is exact to a few units in
// the last place. For kernel sources only.
#pragma once

#include "simd/vec.hpp"

namespace unpan::simd {
namespace {

constexpr float kLn2 = 0.69314718056F;
constexpr int kMantissaBits = 23;
constexpr int kExponentBias = 127;

// c0 + c1 x + c2 x^2 + ...
template <class... Rest>
UNPAN_INLINE Vec polynomial([[maybe_unused]] Vec x, float constant, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return splat(constant);
  } else {
    return polynomial(x, rest...) * x + constant;
  }
}

// Saturates at e^-87 and e^87, inside the range of normal floats.
UNPAN_INLINE Vec exp(Vec x) {
  x = clamp(x, -87, 87);
  const Vec octaves = round(x * (1 / kLn2));
  const Vec rest = x - octaves * kLn2;
  const Vec series =
      polynomial(rest, 1.0F, 1.0F, 1.0F / 2, 1.0F / 6, 1.0F / 24, 1.0F / 120, 1.0F / 720);
  return series * from_bits((truncate(octaves) + kExponentBias) << kMantissaBits);
}

// For x >= 0; zero gives about -88.
UNPAN_INLINE Vec log(Vec x) {
  constexpr int32_t kRootHalfBits = 0x3f3504f3;
  const Ints offset = bits(x) - kRootHalfBits;
  const Vec mantissa = from_bits((offset & ((1 << kMantissaBits) - 1)) + kRootHalfBits);
  const Vec s = (mantissa - 1) / (mantissa + 1);
  const Vec series = s * polynomial(s * s, 2.0F, 2.0F / 3, 2.0F / 5, 2.0F / 7, 2.0F / 9);
  return to_float(offset >> kMantissaBits) * kLn2 + series;
}

// For x >= 0 and exponent > 0.
UNPAN_INLINE Vec pow(Vec x, float exponent) {
  if (exponent == 1) return x;
  if (exponent == 2) return x * x;
  return x > 0 ? exp(log(x) * exponent) : Vec{};
}

UNPAN_INLINE Vec logistic(Vec x) { return 1 / (1 + exp(-x)); }

// For |x| <= tan(pi / 8).
UNPAN_INLINE Vec small_atan(Vec x) {
  return x * polynomial(x * x, 1.0F, -1.0F / 3, 1.0F / 5, -1.0F / 7, 1.0F / 9, -1.0F / 11,
                        1.0F / 13, -1.0F / 15);
}

}  // namespace
}  // namespace unpan::simd
