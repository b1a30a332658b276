// A source's own basis: its steering vector and the normal to it. For kernel sources only.
#pragma once

#include "simd/complex.hpp"

namespace unpan::simd {
namespace {

// b, of the steering vector (a, b).
UNPAN_INLINE Complex right_gain(const Steering& source, size_t bin) {
  return source.right * load(source.turn, bin);
}

// a R - b L: the mixture with the source cancelled.
UNPAN_INLINE Complex across(const Steering& source, Complex left, Complex right, size_t bin) {
  return source.left * right - right_gain(source, bin) * left;
}

}  // namespace
}  // namespace unpan::simd
