// A vector of floats as wide as the instruction set being compiled. For kernel sources only.
//
// The linker keeps one copy of each inline function, and may pick the one built for a processor
// that the user lacks. So all helpers have internal linkage, and kernels call no inline function
// from elsewhere, the standard library included.
#pragma once

#include <cstddef>
#include <cstdint>

#include "simd/isa.hpp"
#include "simd/spectrum.hpp"

#if UNPAN_LANES > 4
#include <immintrin.h>
#elif defined(__x86_64__)
#include <xmmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#ifndef UNPAN_LANES
#error "simd/vec.hpp belongs in src/kernels, which the build compiles once per instruction set"
#endif

#define UNPAN_INLINE inline __attribute__((always_inline))
// For a lambda that indexes an array, which can stay in registers only if that is inlined early.
#define UNPAN_INLINE_LAMBDA __attribute__((always_inline))

namespace unpan::simd {
namespace {

constexpr size_t kLanes = UNPAN_LANES;
using Target = Isa<kLanes>;

// These have the usual operators, also with a scalar on one side. A comparison gives Ints, and
// `condition ? a : b` picks lane by lane.
using Vec = float __attribute__((vector_size(kLanes * sizeof(float))));
using Ints = int32_t __attribute__((vector_size(kLanes * sizeof(int32_t))));
using Words = uint32_t __attribute__((vector_size(kLanes * sizeof(uint32_t))));

// Added to a denominator so that silence gives zero. Far below the power of any real signal.
constexpr float kTiny = 1e-30F;

UNPAN_INLINE float* row(Rows rows, size_t index) { return rows.data + index * rows.stride; }

UNPAN_INLINE Vec splat(float value) { return value - Vec{}; }

UNPAN_INLINE Vec load(const float* from) {
  Vec value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

UNPAN_INLINE void store(float* to, Vec value) { __builtin_memcpy(to, &value, sizeof value); }

// Writes past the caches, to an address that is a multiple of kStreamAlignment bytes. Only AVX2
// does.
constexpr size_t kStreamAlignment = 16;

UNPAN_INLINE void stream(float* to, Vec value) {
#if UNPAN_LANES == 8
  _mm_stream_ps(to, _mm256_castps256_ps128(value));
  _mm_stream_ps(to + 4, _mm256_extractf128_ps(value, 1));
#else
  store(to, value);
#endif
}

// Other threads may read what was streamed only after this.
UNPAN_INLINE void finish_streaming() {
#if UNPAN_LANES == 8
  _mm_sfence();
#endif
}

// For the ends of callers' arrays, which have no padding. Lanes from `count` on load as `fill`.
UNPAN_INLINE Vec load_some(const float* from, size_t count, float fill = 0) {
  if (count >= kLanes) return load(from);
  Vec value = splat(fill);
  __builtin_memcpy(&value, from, count * sizeof(float));
  return value;
}

UNPAN_INLINE void store_some(float* to, Vec value, size_t count) {
  if (count >= kLanes) return store(to, value);
  __builtin_memcpy(to, &value, count * sizeof(float));
}

UNPAN_INLINE Ints bits(Vec value) { return reinterpret_cast<Ints>(value); }
UNPAN_INLINE Vec from_bits(Ints value) { return reinterpret_cast<Vec>(value); }
UNPAN_INLINE Ints truncate(Vec value) { return __builtin_convertvector(value, Ints); }
UNPAN_INLINE Vec to_float(Ints value) { return __builtin_convertvector(value, Vec); }

UNPAN_INLINE Vec abs(Vec value) { return from_bits(bits(value) & 0x7fffffff); }

// Where `a` is NaN, both give `b`.
UNPAN_INLINE Vec min(Vec a, Vec b) {
#if UNPAN_LANES == 16
  return _mm512_maskz_min_ps(0xffff, a, b);
#elif UNPAN_LANES == 8
  return _mm256_min_ps(a, b);
#elif defined(__x86_64__)
  return _mm_min_ps(a, b);
#else
  return a < b ? a : b;
#endif
}

UNPAN_INLINE Vec max(Vec a, Vec b) {
#if UNPAN_LANES == 16
  return _mm512_maskz_max_ps(0xffff, a, b);
#elif UNPAN_LANES == 8
  return _mm256_max_ps(a, b);
#elif defined(__x86_64__)
  return _mm_max_ps(a, b);
#else
  return a > b ? a : b;
#endif
}

UNPAN_INLINE Vec clamp(Vec value, float low, float high) {
  return min(max(value, splat(low)), splat(high));
}

UNPAN_INLINE Vec sqrt(Vec value) {
#if UNPAN_LANES == 16
  return _mm512_maskz_sqrt_ps(0xffff, value);
#elif UNPAN_LANES == 8
  return _mm256_sqrt_ps(value);
#elif defined(__x86_64__)
  return _mm_sqrt_ps(value);
#elif defined(__aarch64__)
  return vsqrtq_f32(value);
#else
  for (size_t lane = 0; lane < kLanes; ++lane) value[lane] = __builtin_sqrtf(value[lane]);
  return value;
#endif
}

// For x from kTiny / 1e6 up. AVX-512 divides no faster than AVX2 does, so there an estimate and one
// Newton step, which leave an error of a unit in the last place, take half the time.
UNPAN_INLINE Vec reciprocal(Vec x) {
#if UNPAN_LANES == 16
  const Vec guess = _mm512_maskz_rcp14_ps(0xffff, x);
  return guess + guess * (1 - x * guess);
#else
  return 1 / x;
#endif
}

// As a / b, but by multiplication, which leaves the divider free. It errs by a few units in the
// last place.
UNPAN_INLINE Vec divide_by_estimate(Vec a, Vec b) {
#if UNPAN_LANES == 16
  const Vec guess = _mm512_maskz_rcp14_ps(0xffff, b);
#elif UNPAN_LANES == 8
  const Vec guess = _mm256_rcp_ps(b);
#endif
#if UNPAN_LANES > 4
  const Vec quotient = a * guess;
  return quotient + quotient * (1 - b * guess);
#else
  return a / b;
#endif
}

// The bargain of `reciprocal`, for the square root. A root that a float can hold is exact.
UNPAN_INLINE Vec quick_sqrt(Vec x) {
#if UNPAN_LANES == 16
  const Vec per_root = _mm512_maskz_rsqrt14_ps(_mm512_cmp_ps_mask(x, Vec{}, _CMP_GT_OQ), x);
  const Vec guess = x * per_root;
  return guess + (x - guess * guess) * (0.5F * per_root);
#else
  return sqrt(x);
#endif
}

// To the nearest whole number, for values under 2^22: adding 1.5 * 2^23 leaves no fraction bits.
UNPAN_INLINE Vec round(Vec value) { return (value + 12582912.0F) - 12582912.0F; }

// 0, 1, 2, ...
UNPAN_INLINE Vec lane_numbers() {
  constexpr float kNumbers[kMaxLanes] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  return load(kNumbers);
}

}  // namespace
}  // namespace unpan::simd
