#include "kernels/split_layout.hpp"
#include "kernels/split_network.hpp"
#include "simd/pairs.hpp"
#include "simd/shuffle.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;
using split::kBands;

// A tile's sums, its inputs, one weight and one product must fit in registers.
constexpr size_t kTileOutputs = kLanes == 16 ? 8 : 4;
constexpr size_t kTileVectors = kLanes == 16 ? 3 : 2;
static_assert(kBands % (kTileVectors * kLanes) == 0 && kIntegerBlock % kTileOutputs == 0);

using Sums = Words[kTileOutputs][kTileVectors];

template <bool kVnni>
UNPAN_INLINE void sum_tile(const IntegerProduct& product, const uint32_t* weights, size_t band,
                           Sums& sums) {
  for (const Tap* tap = product.taps; tap != product.taps + product.tap_count; ++tap) {
    const float* row = tap->rows.data + band;
    const size_t stride = tap->rows.stride;
    const uint32_t* const end = weights + tap->count * kIntegerBlock;
    for (; weights != end; weights += kIntegerBlock, row += stride) {
      Words values[kTileVectors];
      __builtin_prefetch(weights + kPrefetchAhead);
#pragma GCC unroll 3
      for (size_t v = 0; v < kTileVectors; ++v) values[v] = load_words(row + v * kLanes);
#pragma GCC unroll 8
      for (size_t o = 0; o < kTileOutputs; ++o) {
        const Words weight = splat_word(weights + o);
#pragma GCC unroll 3
        for (size_t v = 0; v < kTileVectors; ++v)
          add_products<kVnni>(sums[o][v], weight, values[v]);
      }
    }
  }
}

UNPAN_INLINE void store_tile(const IntegerProduct& product, size_t first, size_t band,
                             const Sums& sums) {
  const Rows out = product.out, offset = product.offset;
  Vec units[kTileVectors];
#pragma GCC unroll 3
  for (size_t v = 0; v < kTileVectors; ++v) {
    units[v] = product.units ? load(product.units + band + v * kLanes) : splat(1);
  }
#pragma GCC unroll 8
  for (size_t o = first; o < first + kTileOutputs; ++o) {
    const float scale = product.scale[o], bias = product.bias[o];
#pragma GCC unroll 3
    for (size_t v = 0; v < kTileVectors; ++v) {
      const size_t at = band + v * kLanes;
      Vec value = sums_to_float(sums[o - first][v]) * (scale * units[v]) + bias;
      if (offset.data) value += load(offset.data + o * offset.stride + at);
      store(out.data + o * out.stride + at, value);
    }
  }
}

template <bool kVnni>
void multiply_rows(const IntegerProduct& product) {
  size_t pairs = 0;
  for (size_t tap = 0; tap < product.tap_count; ++tap) pairs += product.taps[tap].count;
  for (size_t band = 0; band < kBands; band += kTileVectors * kLanes) {
    for (size_t first = 0; first < product.outputs; first += kTileOutputs) {
      const size_t within = first % kIntegerBlock;
      Sums sums = {};
      sum_tile<kVnni>(product, product.matrix + (first - within) * pairs + within, band, sums);
      store_tile(product, first, band, sums);
    }
  }
}

// Returns the value of one unit. The count is a multiple of two vectors.
UNPAN_INLINE float quantise(const float* in, size_t count, float* out) {
  Vec squares{};
  for (size_t i = 0; i < count; i += kLanes) squares += load(in + i) * load(in + i);
  const float unit = __builtin_sqrtf(sum(squares) + kNormFloor) / kInputLength;
  for (size_t i = 0; i < count; i += 2 * kLanes) {
    const VecPair values = load_deinterleaved(in + i);
    store(out + i / 2, Vec(pair_up(values.first * (1 / unit), values.second * (1 / unit))));
  }
  return unit;
}

}  // namespace

// Fetching the weights takes longer than multiplying by them, with or without VNNI.
template <>
void multiply_packed_integers(Target, const PackedMatrix& matrix, const float* in, float* scratch,
                              bool rectify, float* out) {
  constexpr size_t kVectors = kPackedBlock / kLanes;
  const float unit = quantise(in, matrix.inputs, scratch);
  const uint32_t* pairs = matrix.pairs;
  for (size_t first = 0; first < matrix.outputs; first += kPackedBlock) {
    Words sums[kVectors] = {};
    for (size_t i = 0; i < matrix.inputs / 2; ++i) {
      const Words input = splat_word(scratch + i);
#pragma GCC unroll 8
      for (size_t v = 0; v < kVectors; ++v, pairs += kLanes) {
        if (v * kLanes % kMaxLanes == 0) __builtin_prefetch(pairs + kPrefetchAhead);
        add_products<false>(sums[v], input, load_words(pairs));
      }
    }
#pragma GCC unroll 8
    for (size_t v = 0; v < kVectors; ++v) {
      const size_t at = first + v * kLanes;
      const Vec value =
          sums_to_float(sums[v]) * (unit * load(matrix.scale + at)) + load(matrix.bias + at);
      store(out + at, rectify ? max(value, Vec{}) : value);
    }
  }
}

template <>
void quantise_bands(Target, const Tap* taps, size_t tap_count, Rows out, float* units) {
  // Three vectors at once, so that the sums do not wait for each other.
  for (size_t band = 0; band < kBands; band += 3 * kLanes) {
    Vec scales[3] = {};
    size_t channels = 0;
    for (const Tap* tap = taps; tap != taps + tap_count; channels += tap++->count) {
      const float* in = tap->rows.data + band;
      for (size_t c = 0; c < tap->count; ++c, in += tap->rows.stride) {
#pragma GCC unroll 3
        for (size_t v = 0; v < 3; ++v) scales[v] += load(in + v * kLanes) * load(in + v * kLanes);
      }
    }
#pragma GCC unroll 3
    for (size_t v = 0; v < 3; ++v) {
      const Vec unit = sqrt(scales[v] + kNormFloor * static_cast<float>(channels)) / kInputLength;
      store(units + band + v * kLanes, unit);
      scales[v] = 1 / unit;
    }
    float* to = out.data + band;
    for (const Tap* tap = taps; tap != taps + tap_count; ++tap) {
      const size_t stride = tap->rows.stride;
      const float* in = tap->rows.data + band;
      for (size_t left = tap->count; left > 0; left -= 2, in += 2 * stride, to += out.stride) {
#pragma GCC unroll 3
        for (size_t v = 0; v < 3; ++v) {
          const float* at = in + v * kLanes;
          store(to + v * kLanes, Vec(pair_up(load(at) * scales[v], load(at + stride) * scales[v])));
        }
      }
    }
  }
}

template <>
void multiply_integers(Target, const IntegerProduct& product) {
  if (kLanes == 16 && has_vnni()) return multiply_rows<true>(product);
  multiply_rows<false>(product);
}

}  // namespace unpan::kernels
