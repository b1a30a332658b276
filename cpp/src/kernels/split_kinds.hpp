// What the kernels of positions and of filters share. For kernel sources only.
#pragma once

#include "kernels/split_layout.hpp"
#include "simd/math.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

using Kinds = Vec[split::kMaxKinds];

// No sound network comes near the limit. It keeps the stems finite whatever a weights file holds.
UNPAN_INLINE Vec bounded(Vec output) { return clamp(output, -40, 40); }

UNPAN_INLINE void softmax(Kinds& values, size_t kinds) {
  Vec total{};
  for (size_t k = 0; k < kinds; ++k) total += values[k] = exp(values[k]);
  total = 1 / total;
  for (size_t k = 0; k < kinds; ++k) values[k] *= total;
}

UNPAN_INLINE Vec share_as_cue(Vec share) { return 3 * share - 0.75F; }
UNPAN_INLINE Vec share_from_cue(Vec cue) { return (cue + 0.75F) * (1.0F / 3); }

// A point source lies on the unit circle, at twice the angle of its pan, and a mixture within.
struct Direction {
  Vec balance, coherence;
};

UNPAN_INLINE Direction operator+(Direction a, Direction b) {
  return {a.balance + b.balance, a.coherence + b.coherence};
}
UNPAN_INLINE Direction operator-(Direction a, Direction b) {
  return {a.balance - b.balance, a.coherence - b.coherence};
}
UNPAN_INLINE Direction operator*(Vec a, Direction b) { return {a * b.balance, a * b.coherence}; }
UNPAN_INLINE Vec dot(Direction a, Direction b) {
  return a.balance * b.balance + a.coherence * b.coherence;
}

// From about 0 for one point source to 2 for opposites. From itself, a position's spread.
UNPAN_INLINE Vec distance(Direction a, Direction b) { return 1.004F - dot(a, b); }

}  // namespace
}  // namespace unpan::kernels
