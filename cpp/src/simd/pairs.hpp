// Vectors of words that each hold two 16-bit integers. For kernel sources only.
#pragma once

#include "simd/vec.hpp"

#if defined(__x86_64__)
#include <emmintrin.h>
#endif

namespace unpan::simd {
namespace {

using Halves = uint16_t __attribute__((vector_size(sizeof(Words))));

UNPAN_INLINE Words load_words(const void* from) {
  Words words;
  __builtin_memcpy(&words, from, sizeof words);
  return words;
}

UNPAN_INLINE Words splat_word(const void* from) {
  uint32_t word;
  __builtin_memcpy(&word, from, sizeof word);
  return Words{} + word;
}

// Each rounded to the nearest whole number. Adding 1.5 * 2^23 leaves that in the lowest bits.
UNPAN_INLINE Words pair_up(Vec low, Vec high) {
  const auto whole = [](Vec value) { return reinterpret_cast<Words>(value + 12582912.0F); };
  return (whole(low) & 0xffff) | whole(high) << 16;
}

UNPAN_INLINE Vec sums_to_float(Words sums) {
#if defined(__x86_64__)
  // Or else GCC casts inside the loop that made them, and keeps two copies of each in registers.
  __asm__("" : "+v"(sums));
#endif
  return to_float(reinterpret_cast<Ints>(sums));
}

// In each word, the sum of the two products of the halves of a's and b's.
UNPAN_INLINE Words products(Words a, Words b) {
#if UNPAN_LANES == 16
  return Words(_mm512_madd_epi16(__m512i(a), __m512i(b)));
#elif UNPAN_LANES == 8
  return Words(_mm256_madd_epi16(__m256i(a), __m256i(b)));
#elif defined(__x86_64__)
  return Words(_mm_madd_epi16(__m128i(a), __m128i(b)));
#elif defined(__aarch64__)
  const auto x = int16x8_t(a), y = int16x8_t(b);
  return Words(vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y)));
#else
  return Words((Ints(a << 16) >> 16) * (Ints(b << 16) >> 16)) +
         Words((Ints(a) >> 16) * (Ints(b) >> 16));
#endif
}

// On x86-64 the additions are assembly. VNNI's, since the rest of the file must run on processors
// that lack it; the others, since a compiler that regroups integer sums runs out of registers.
template <bool kVnni>
UNPAN_INLINE void add_products(Words& sums, Words a, Words b) {
#if UNPAN_LANES > 4
  if constexpr (kVnni && kLanes == 16) {
    __asm__("vpdpwssd %2, %1, %0" : "+v"(sums) : "v"(a), "v"(b));
  } else {
    __asm__("vpaddd %1, %0, %0" : "+v"(sums) : "v"(products(a, b)));
  }
#elif defined(__x86_64__)
  __asm__("paddd %1, %0" : "+x"(sums) : "x"(products(a, b)));
#else
  sums += products(a, b);
#endif
}

}  // namespace
}  // namespace unpan::simd
