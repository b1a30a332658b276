#include "kernels/network.hpp"

#include "simd/vec.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

// The most vectors of bins in a tile. Its sums, its inputs and one weight must fit in registers.
constexpr size_t kTileVectors = kLanes == 4 ? 2 : 3;

// A narrow tile takes two blocks of outputs, or its few sums would wait for each other.
// AVX-512 has registers for that at any width.
constexpr size_t tile_blocks(size_t vectors) { return kLanes == 16 || vectors == 1 ? 2 : 1; }

template <size_t kOutputs, size_t kVectors>
using Sums = Vec[kOutputs][kVectors];

template <size_t kOutputs, size_t kVectors>
UNPAN_INLINE void add_rows(Rows rows, size_t first, size_t bin, Sums<kOutputs, kVectors>& sums) {
  if (!rows.data) return;
  const float* row = rows.data + first * rows.stride + bin;
#pragma GCC unroll 8
  for (size_t o = 0; o < kOutputs; ++o, row += rows.stride) {
#pragma GCC unroll 3
    for (size_t v = 0; v < kVectors; ++v) sums[o][v] += load(row + v * kLanes);
  }
}

template <size_t kOutputs, size_t kVectors>
UNPAN_INLINE void add_products(const Product& product, size_t inputs, size_t first, size_t bin,
                               Sums<kOutputs, kVectors>& sums) {
  const float* weights = product.matrix + first * inputs;
  const size_t block_size = kOutputBlock * inputs;
  for (const Tap* tap = product.taps; tap != product.taps + product.tap_count; ++tap) {
    const float* row = tap->rows.data + bin;
    const float* const end = weights + tap->count * kOutputBlock;
#pragma GCC unroll 2
    for (; weights != end; weights += kOutputBlock, row += tap->rows.stride) {
      Vec values[kVectors];
#pragma GCC unroll 3
      for (size_t v = 0; v < kVectors; ++v) values[v] = load(row + v * kLanes);
#pragma GCC unroll 8
      for (size_t o = 0; o < kOutputs; ++o) {
        const float weight = weights[o / kOutputBlock * block_size + o % kOutputBlock];
#pragma GCC unroll 3
        for (size_t v = 0; v < kVectors; ++v) sums[o][v] += weight * values[v];
      }
    }
  }
}

// kOutputs rows from `first` on, over kVectors of bins.
template <size_t kOutputs, size_t kVectors>
UNPAN_INLINE void multiply_tile(const Product& product, size_t inputs, size_t first, size_t bin) {
  Sums<kOutputs, kVectors> sums;
#pragma GCC unroll 24
  for (size_t i = 0; i < kOutputs * kVectors; ++i) {
    sums[i / kVectors][i % kVectors] = splat(product.bias[first + i / kVectors]);
  }
  add_products(product, inputs, first, bin, sums);
  add_rows(product.offset, first, bin, sums);
  if (product.rectify) {
#pragma GCC unroll 24
    for (size_t i = 0; i < kOutputs * kVectors; ++i) {
      Vec& sum = sums[i / kVectors][i % kVectors];
      sum = max(sum, Vec{});
    }
  }
  add_rows(product.residual, first, bin, sums);
  const size_t stride = product.out.stride;
  float* row = product.out.data + first * stride + bin;
#pragma GCC unroll 8
  for (size_t o = 0; o < kOutputs; ++o, row += stride) {
#pragma GCC unroll 3
    for (size_t v = 0; v < kVectors; ++v) store(row + v * kLanes, sums[o][v]);
  }
}

// These bins' inputs stay in the first cache while all the outputs pass over them.
template <size_t kVectors>
void multiply_column(const Product& product, size_t inputs, size_t bin) {
  constexpr size_t kOutputs = tile_blocks(kVectors) * kOutputBlock;
  size_t first = 0;
  for (; first + kOutputs <= product.outputs; first += kOutputs) {
    multiply_tile<kOutputs, kVectors>(product, inputs, first, bin);
  }
  if (kOutputs > kOutputBlock && first < product.outputs) {
    multiply_tile<kOutputBlock, kVectors>(product, inputs, first, bin);
  }
}

}  // namespace

template <>
void multiply(Target, const Product& product, size_t bins) {
  size_t inputs = 0;
  for (size_t tap = 0; tap < product.tap_count; ++tap) inputs += product.taps[tap].count;
  for (size_t bin = 0; bin < bins;) {
    const size_t left = (bins - bin) / kLanes;
    if (left >= kTileVectors && left != 4) {  // two and two beat three and one
      multiply_column<kTileVectors>(product, inputs, bin);
      bin += kTileVectors * kLanes;
    } else if (left >= 2) {
      multiply_column<2>(product, inputs, bin);
      bin += 2 * kLanes;
    } else {
      multiply_column<1>(product, inputs, bin);
      bin += kLanes;
    }
  }
}

template <>
void average_rows(Target, Rows rows, size_t count, size_t length, float* mean) {
  const float share = 1 / static_cast<float>(count);
  for (size_t at = 0; at < length; at += kLanes) {
    Vec sum{};
    for (size_t j = 0; j < count; ++j) sum += load(rows.data + j * rows.stride + at);
    store(mean + at, share * sum);
  }
}

}  // namespace unpan::kernels
