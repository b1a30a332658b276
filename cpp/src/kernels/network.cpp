#include "kernels/network.hpp"

#include "kernels/network_tiles.hpp"

namespace unpan::kernels {
namespace {

// A tile's sums, its inputs and one weight must fit in registers.
constexpr size_t kTileVectors = kLanes == 4 ? 2 : 3;

// A narrow tile takes two blocks of outputs, or its few sums would wait for each other.
// AVX-512 has registers for that at any width.
constexpr size_t tile_blocks(size_t vectors) { return kLanes == 16 || vectors == 1 ? 2 : 1; }

// kOutputs rows from `first` on, over kVectors of bins.
template <size_t kOutputs, size_t kVectors>
UNPAN_INLINE void multiply_tile(const FloatMatrix& matrix, const Product& product, size_t inputs,
                                size_t first, size_t bin) {
  Vec sums[kOutputs][kVectors];
  for_tile<kOutputs, kVectors>(
      [&](size_t o, size_t v) UNPAN_INLINE_LAMBDA { sums[o][v] = splat(matrix.bias[first + o]); });
  const float* weights = matrix.weights + first * inputs;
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
  finish_tile(product, first, bin, sums);
}

template <size_t kVectors>
void multiply_column(const FloatMatrix& matrix, const Product& product, size_t bin) {
  constexpr size_t kOutputs = tile_blocks(kVectors) * kOutputBlock;
  const size_t inputs = count_inputs(product.taps, product.tap_count);
  size_t first = 0;
  for (; first + kOutputs <= matrix.outputs; first += kOutputs) {
    multiply_tile<kOutputs, kVectors>(matrix, product, inputs, first, bin);
  }
  if (kOutputs > kOutputBlock && first < matrix.outputs) {
    multiply_tile<kOutputBlock, kVectors>(matrix, product, inputs, first, bin);
  }
}

}  // namespace

template <>
void multiply_floats(Target, const FloatMatrix& matrix, const Product& product) {
  for_columns<kTileVectors>(product.length, [&](size_t bin, auto vectors) {
    multiply_column<vectors.value>(matrix, product, bin);
  });
}

template <>
void average_rows(Target, Rows rows, size_t count, size_t length, float* mean) {
  const float share = 1 / static_cast<float>(count);
  for (size_t at = 0; at < length; at += 4 * kLanes) {
    Vec sums[4] = {};
    for (size_t j = 0; j < count; ++j) {
#pragma GCC unroll 4
      for (size_t v = 0; v < 4; ++v) sums[v] += load(row(rows, j) + at + v * kLanes);
    }
#pragma GCC unroll 4
    for (size_t v = 0; v < 4; ++v) store(mean + at + v * kLanes, share * sums[v]);
  }
}

}  // namespace unpan::kernels
