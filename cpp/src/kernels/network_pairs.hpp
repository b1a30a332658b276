// The inner loop of every product of integers. For kernel sources only.
#pragma once

#include "kernels/network_tiles.hpp"
#include "simd/pairs.hpp"

namespace unpan::kernels {
namespace {

// A tile's sums, its inputs, one weight and one product must fit in registers.
constexpr size_t kPairTileVectors = kLanes == 16 ? 3 : 2;

// Calls visit(first bin, number of vectors, whether there is VNNI), the last two as constants.
template <class Visit>
UNPAN_INLINE void for_pair_columns(size_t length, Visit visit) {
  const bool vnni = kLanes == 16 && has_vnni();
  for_columns<kPairTileVectors>(length, [&](size_t bin, auto vectors) {
    if (vnni) return visit(bin, vectors, std::true_type{});
    visit(bin, vectors, std::false_type{});
  });
}

// Calls visit(output, vector) for each sum of a tile, unrolled so that they stay in registers.
template <size_t kVectors, class Visit>
UNPAN_INLINE void for_tile(Visit visit) {
#pragma GCC unroll 12
  for (size_t n = 0; n < kOutputBlock * kVectors; ++n) visit(n / kVectors, n % kVectors);
}

// Adds the products of a tap's rows and one block's weights, and returns the end of those.
template <bool kVnni, size_t kVectors>
UNPAN_INLINE const uint32_t* add_tap(const Tap& tap, const uint32_t* weights, size_t bin,
                                     Words (&sums)[kOutputBlock][kVectors]) {
  const float* row = tap.rows.data + bin;
  const uint32_t* const end = weights + tap.count * kOutputBlock;
  for (const uint32_t* at = weights; at < end; at += kMaxLanes) {
    __builtin_prefetch(at + kPrefetchAhead);
  }
#pragma GCC unroll 2
  for (; weights != end; weights += kOutputBlock, row += tap.rows.stride) {
    Words values[kVectors];
#pragma GCC unroll 3
    for (size_t v = 0; v < kVectors; ++v) values[v] = load_words(row + v * kLanes);
#pragma GCC unroll 4
    for (size_t o = 0; o < kOutputBlock; ++o) {
      const Words weight = splat_word(weights + o);
#pragma GCC unroll 3
      for (size_t v = 0; v < kVectors; ++v) add_products<kVnni>(sums[o][v], weight, values[v]);
    }
  }
  return end;
}

}  // namespace
}  // namespace unpan::kernels
