// The equations of the room model, which its fit and its filter share. For kernel sources only.
//
// A 2 x 2 covariance of trace 2 is I + r.sigma, with the Pauli matrices sigma and a real vector r
// in the unit ball: the difference of the channels' powers, then twice L conj(R), over their sum.
// One bin x has a direction s on the sphere. A talker has a response r, the shorter the more
// reverberant.
#pragma once

#include "kernels/room.hpp"
#include "kernels/smoothing.hpp"
#include "simd/math.hpp"

namespace unpan::kernels {
namespace {

using simd::row;
using simd::Vec;

struct Vec3 {
  Vec x, y, z;
};

UNPAN_INLINE Vec3 operator+(const Vec3& a, const Vec3& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
UNPAN_INLINE Vec3 operator*(Vec a, const Vec3& b) { return {a * b.x, a * b.y, a * b.z}; }
UNPAN_INLINE Vec dot(const Vec3& a, const Vec3& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

UNPAN_INLINE Vec3 load3(Rows rows, size_t first, size_t at) {
  return {simd::load(row(rows, first) + at), simd::load(row(rows, first + 1) + at),
          simd::load(row(rows, first + 2) + at)};
}

// No talker's power falls below this share of the bin's, from which it could not recover.
constexpr float kLeastPower = 1e-7F;

// Who speaks in a bin, if only one does: a mixture of complex angular Gaussians (Ito, Araki and
// Nakatani 2016), each with the density (1 - r.r) / (1 - r.s)^2.
template <size_t kCount>
struct Posterior {
  UNPAN_INLINE Posterior(const Vec3* responses, const Vec* priors, const Vec3& direction) {
    for (size_t j = 0; j < kCount; ++j) {
      nearness[j] = simd::reciprocal(1 - dot(responses[j], direction));
      spread[j] = 1 - dot(responses[j], responses[j]);
      share[j] = priors[j] * spread[j] * nearness[j] * nearness[j];
      density += share[j];
    }
    const Vec scale = simd::reciprocal(density);
    for (Vec& one : share) one *= scale;
  }

  // The share times the power that the talker would need to make the bin alone.
  UNPAN_INLINE Vec power(size_t j, Vec of_bin) const {
    return of_bin * (share[j] * simd::reciprocal(2 * nearness[j] * spread[j]) + kLeastPower);
  }

  Vec share[kCount], nearness[kCount], spread[kCount], density{};
};

// All speak at once: the full-rank model (Duong, Vincent and Gribonval 2010), in which a bin has
// the covariance S = total (I + mean.sigma), the sum of each talker's power times their covariance.
template <size_t kCount>
struct Blend {
  UNPAN_INLINE Blend(const Vec3* responses, const Vec* powers) {
    Vec total = simd::splat(simd::kTiny);
    for (size_t j = 0; j < kCount; ++j) total += powers[j];
    per_total = simd::reciprocal(total);
    for (size_t j = 0; j < kCount; ++j) {
      part[j] = powers[j] * per_total;
      mean = mean + part[j] * responses[j];
    }
    determinant = 1 - dot(mean, mean);
    per_determinant = simd::reciprocal(determinant);
  }

  Vec part[kCount], per_total, determinant, per_determinant;
  Vec3 mean{};
};

// S^-1 x x^H S^-1, as scalar + vector.sigma, times total * determinant.
struct Surprise {
  template <size_t kCount>
  UNPAN_INLINE Surprise(const Blend<kCount>& blend, Vec power, const Vec3& direction) {
    const Vec scale = 0.5F * power * blend.per_total * blend.per_determinant;
    const Vec distance = 2 * (1 - dot(blend.mean, direction));
    scalar = scale * (distance - blend.determinant);
    vector = scale * blend.determinant * direction + -scale * distance * blend.mean;
  }

  Vec scalar;
  Vec3 vector;
};

// The multiplicative update of each talker's power.
template <size_t kCount>
UNPAN_INLINE void refine(const Vec3* responses, Vec power, const Vec3& direction, Vec* powers) {
  const Blend<kCount> blend(responses, powers);
  const Surprise surprise(blend, power, direction);
  for (size_t j = 0; j < kCount; ++j) {
    const Vec seen = simd::max(surprise.scalar + dot(responses[j], surprise.vector), Vec{});
    const Vec expected = 1 - dot(responses[j], blend.mean);
    powers[j] = powers[j] * (seen * simd::reciprocal(expected)) + kLeastPower * power;
  }
}

template <size_t kValue>
struct Count {
  static constexpr size_t kCount = kValue;
};

// Makes the number of talkers a constant, so that their values stay in registers.
template <class Work>
UNPAN_INLINE auto with_count(size_t count, Work work) {
  static_assert(kMaxTalkers == 4);
  if (count == 1) return work(Count<1>{});
  if (count == 2) return work(Count<2>{});
  if (count == 3) return work(Count<3>{});
  return work(Count<4>{});
}

}  // namespace
}  // namespace unpan::kernels
