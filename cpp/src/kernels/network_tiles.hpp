// What products of floats and of integers share. For kernel sources only.
//
// A tile is some outputs over some vectors of bins, whose sums stay in registers. A column is those
// bins, whose inputs stay in the first cache while all the outputs pass over them.
#pragma once

#include <type_traits>

#include "kernels/network.hpp"
#include "simd/vec.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

// Calls visit(first bin, number of vectors as a constant) for each column.
template <size_t kMostVectors, class Visit>
UNPAN_INLINE void for_columns(size_t length, Visit visit) {
  for (size_t bin = 0; bin < length;) {
    const size_t left = (length - bin) / kLanes;
    if (left >= kMostVectors && left != 4) {  // two and two beat three and one
      visit(bin, std::integral_constant<size_t, kMostVectors>{});
      bin += kMostVectors * kLanes;
    } else if (left >= 2) {
      visit(bin, std::integral_constant<size_t, 2>{});
      bin += 2 * kLanes;
    } else {
      visit(bin, std::integral_constant<size_t, 1>{});
      bin += kLanes;
    }
  }
}

// Calls visit(output, vector) for each sum of a tile, unrolled so that they stay in registers.
template <size_t kOutputs, size_t kVectors, class Visit>
UNPAN_INLINE void for_tile(Visit visit) {
#pragma GCC unroll 24
  for (size_t n = 0; n < kOutputs * kVectors; ++n) visit(n / kVectors, n % kVectors);
}

// The rows from `first` on, and the bins from `bin` on.
UNPAN_INLINE Rows corner(Rows rows, size_t first, size_t bin) {
  return {rows.data + first * rows.stride + bin, rows.stride};
}

template <size_t kOutputs, size_t kVectors>
UNPAN_INLINE void store_gated(Rows out, size_t first, size_t bin,
                              const Vec (&values)[kOutputs][kVectors]) {
  out = corner(out, first / 2, bin);
  for_tile<kOutputs / 2, kVectors>([&](size_t o, size_t v) UNPAN_INLINE_LAMBDA {
    store(row(out, o) + v * kLanes, values[2 * o][v] * max(values[2 * o + 1][v], Vec{}));
  });
}

// `values` are bias + matrix * inputs, for the outputs from `first` and the vectors from `bin`.
template <size_t kOutputs, size_t kVectors>
UNPAN_INLINE void finish_tile(const Product& product, size_t first, size_t bin,
                              Vec (&values)[kOutputs][kVectors]) {
  if (product.activation == Activation::kGate) return store_gated(product.out, first, bin, values);
  const auto add = [&](Rows rows) UNPAN_INLINE_LAMBDA {
    if (!rows.data) return;
    rows = corner(rows, first, bin);
    for_tile<kOutputs, kVectors>([&](size_t o, size_t v) UNPAN_INLINE_LAMBDA {
      values[o][v] += load(row(rows, o) + v * kLanes);
    });
  };
  add(product.offset);
  if (product.activation == Activation::kRectify) {
    for_tile<kOutputs, kVectors>(
        [&](size_t o, size_t v) UNPAN_INLINE_LAMBDA { values[o][v] = max(values[o][v], Vec{}); });
  }
  add(product.residual);
  const Rows out = corner(product.out, first, bin);
  for_tile<kOutputs, kVectors>([&](size_t o, size_t v) UNPAN_INLINE_LAMBDA {
    store(row(out, o) + v * kLanes, values[o][v]);
  });
}

UNPAN_INLINE size_t count_inputs(const Tap* taps, size_t tap_count) {
  size_t inputs = 0;
  for (size_t tap = 0; tap < tap_count; ++tap) inputs += taps[tap].count;
  return inputs;
}

}  // namespace
}  // namespace unpan::kernels
