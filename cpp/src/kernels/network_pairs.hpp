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

template <size_t kVectors>
using Sums = Words[kOutputBlock][kVectors];

// Calls visit(sum, weights, inputs) for one row of a tap and each sum of a tile.
template <size_t kVectors, class Visit>
UNPAN_INLINE void for_products(const float* in, const uint32_t* weights, Sums<kVectors>& sums,
                               Visit visit) {
  Words values[kVectors];
#pragma GCC unroll 3
  for (size_t v = 0; v < kVectors; ++v) values[v] = load_words(in + v * kLanes);
#pragma GCC unroll 4
  for (size_t o = 0; o < kOutputBlock; ++o) {
    const Words weight = splat_word(weights + o);
#pragma GCC unroll 3
    for (size_t v = 0; v < kVectors; ++v) visit(sums[o][v], weight, values[v]);
  }
}

enum class Start : uint8_t { kAfresh, kCarryOn };

// Sums the products of a tap's rows, which are even in number, and one block's weights. Returns the
// end of those weights.
template <bool kVnni, Start kStart, size_t kVectors>
UNPAN_INLINE const uint32_t* sum_tap(const Tap& tap, const uint32_t* weights, size_t bin,
                                     Sums<kVectors>& sums) {
  const auto set = [](Words& sum, Words a, Words b) UNPAN_INLINE_LAMBDA { sum = products(a, b); };
  const auto add = [](Words& sum, Words a, Words b)
                       UNPAN_INLINE_LAMBDA { add_products<kVnni>(sum, a, b); };
  const size_t stride = tap.rows.stride;
  const float* in = tap.rows.data + bin;
  const uint32_t* const end = weights + tap.count * kOutputBlock;
  const auto two_rows = [&](auto first) UNPAN_INLINE_LAMBDA {
    __builtin_prefetch(weights + kPrefetchAhead);
    for_products(in, weights, sums, first);
    for_products(in + stride, weights + kOutputBlock, sums, add);
    weights += 2 * kOutputBlock, in += 2 * stride;
  };
  if constexpr (kStart == Start::kAfresh) two_rows(set);
  while (weights != end) two_rows(add);
  return end;
}

}  // namespace
}  // namespace unpan::kernels
