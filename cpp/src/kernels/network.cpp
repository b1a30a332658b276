#include "kernels/network.hpp"

#include "simd/vec.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

// Vectors of bins in a tile. Its sums, its inputs and one weight must all fit in registers.
constexpr size_t kTileVectors = kLanes == 16 ? 4 : kLanes == 8 ? 3 : 2;

// One block of outputs over kVectors of bins; returns the next block's weights.
template <size_t kVectors>
UNPAN_INLINE const float* multiply_tile(const Product& product, const float* weights, size_t first,
                                        size_t bin) {
  Vec sums[kOutputBlock][kVectors];
#pragma GCC unroll 4
  for (size_t o = 0; o < kOutputBlock; ++o) {
#pragma GCC unroll 4
    for (size_t v = 0; v < kVectors; ++v) sums[o][v] = splat(product.bias[first + o]);
  }
  for (const Tap* tap = product.taps; tap != product.taps + product.tap_count; ++tap) {
    const float* row = tap->rows.data + bin;
    const float* const end = weights + tap->count * kOutputBlock;
#pragma GCC unroll 2
    for (; weights != end; weights += kOutputBlock, row += tap->rows.stride) {
      Vec inputs[kVectors];
#pragma GCC unroll 4
      for (size_t v = 0; v < kVectors; ++v) inputs[v] = load(row + v * kLanes);
#pragma GCC unroll 4
      for (size_t o = 0; o < kOutputBlock; ++o) {
#pragma GCC unroll 4
        for (size_t v = 0; v < kVectors; ++v) sums[o][v] += weights[o] * inputs[v];
      }
    }
  }
  const Rows offset = product.offset, residual = product.residual, out = product.out;
  const bool rectify = product.rectify;
#pragma GCC unroll 4
  for (size_t o = 0; o < kOutputBlock; ++o) {
#pragma GCC unroll 4
    for (size_t v = 0; v < kVectors; ++v) {
      const auto at = [&](Rows rows) {
        return rows.data + (first + o) * rows.stride + bin + v * kLanes;
      };
      Vec value = sums[o][v];
      if (offset.data) value += load(at(offset));
      if (rectify) value = max(value, Vec{});
      if (residual.data) value += load(at(residual));
      store(at(out), value);
    }
  }
  return weights;
}

// A tile's inputs stay in the first cache while every block of outputs passes over them.
template <size_t kVectors>
void multiply_from(const Product& product, size_t bin, size_t bins) {
  for (; bin + kVectors * kLanes <= bins; bin += kVectors * kLanes) {
    const float* weights = product.matrix;
    for (size_t first = 0; first < product.outputs; first += kOutputBlock) {
      weights = multiply_tile<kVectors>(product, weights, first, bin);
    }
  }
  if constexpr (kVectors > 1) multiply_from<kVectors - 1>(product, bin, bins);
}

}  // namespace

template <>
void multiply(Target, const Product& product, size_t bins) {
  multiply_from<kTileVectors>(product, 0, bins);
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
