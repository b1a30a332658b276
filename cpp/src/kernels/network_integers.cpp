#include "kernels/network.hpp"
#include "kernels/network_pairs.hpp"

namespace unpan::kernels {
namespace {

// As sum_tap, but each bin's sums are turned into floats by its unit.
template <bool kVnni, Start kStart, size_t kVectors>
UNPAN_INLINE const uint32_t* total_tap(const Tap& tap, const uint32_t* weights, size_t bin,
                                       Vec (&totals)[kOutputBlock][kVectors]) {
  Sums<kVectors> sums;
  weights = sum_tap<kVnni, Start::kAfresh>(tap, weights, bin, sums);
#pragma GCC unroll 3
  for (size_t v = 0; v < kVectors; ++v) {
    const Vec unit = tap.units ? load(tap.units + bin + v * kLanes) : splat(1);
#pragma GCC unroll 4
    for (size_t o = 0; o < kOutputBlock; ++o) {
      const Vec value = sums_to_float(sums[o][v]) * unit;
      totals[o][v] = kStart == Start::kAfresh ? value : totals[o][v] + value;
    }
  }
  return weights;
}

template <bool kVnni, size_t kVectors>
void multiply_column(const IntegerMatrix matrix, const Product product, size_t bin) {
  const uint32_t* weights = matrix.pairs;
  for (size_t first = 0; first < matrix.outputs; first += kOutputBlock) {
    Vec totals[kOutputBlock][kVectors];
    weights = total_tap<kVnni, Start::kAfresh>(product.taps[0], weights, bin, totals);
    for (size_t tap = 1; tap < product.tap_count; ++tap) {
      weights = total_tap<kVnni, Start::kCarryOn>(product.taps[tap], weights, bin, totals);
    }
    const float *scale = matrix.scale + first, *bias = matrix.bias + first;
    for_tile<kOutputBlock, kVectors>([&](size_t o, size_t v) UNPAN_INLINE_LAMBDA {
      totals[o][v] = totals[o][v] * scale[o] + bias[o];
    });
    finish_tile(product, first, bin, totals);
  }
}

template <size_t kVectors>
UNPAN_INLINE void quantise_column(const Tap* taps, size_t tap_count, Scaling scaling, size_t bin,
                                  Rows out, float* units) {
  Vec squares[2][kVectors] = {};  // in two halves, which do not wait for each other
  for (const Tap* tap = taps; tap != taps + tap_count; ++tap) {
    const size_t stride = tap->rows.stride;
    const float* in = tap->rows.data + bin;
    for (size_t left = tap->count; left > 0; left -= 2, in += 2 * stride) {
#pragma GCC unroll 6
      for (size_t n = 0; n < 2 * kVectors; ++n) {
        const Vec value = load(in + n / kVectors * stride + n % kVectors * kLanes);
        squares[n / kVectors][n % kVectors] += value * value;
      }
    }
  }
  Vec scales[kVectors];
#pragma GCC unroll 3
  for (size_t v = 0; v < kVectors; ++v) {
    const Vec length = sqrt(squares[0][v] + squares[1][v] + scaling.floor);
    store(units + bin + v * kLanes, length * (1 / scaling.length));
    scales[v] = scaling.length / length;
  }
  float* to = out.data + bin;
  for (const Tap* tap = taps; tap != taps + tap_count; ++tap) {
    const size_t stride = tap->rows.stride;
    const float* in = tap->rows.data + bin;
    for (size_t left = tap->count; left > 0; left -= 2, in += 2 * stride, to += out.stride) {
#pragma GCC unroll 3
      for (size_t v = 0; v < kVectors; ++v) {
        const float* at = in + v * kLanes;
        store(to + v * kLanes, Vec(pair_up(load(at) * scales[v], load(at + stride) * scales[v])));
      }
    }
  }
}

}  // namespace

template <>
Tap quantise(Target, const Tap* taps, size_t tap_count, size_t length, Rows out, Scaling scaling) {
  const size_t pairs = count_inputs(taps, tap_count) / 2;
  float* units = out.data + pairs * out.stride;
  for_columns<3>(length, [&](size_t bin, auto vectors) {
    quantise_column<vectors.value>(taps, tap_count, scaling, bin, out, units);
  });
  return {out, pairs, units};
}

template <>
void multiply_integers(Target, const IntegerMatrix& matrix, const Product& product) {
  for_pair_columns(product.length, [&](size_t bin, auto vectors, auto vnni) {
    multiply_column<vnni.value, vectors.value>(matrix, product, bin);
  });
}

}  // namespace unpan::kernels
