#include "kernels/split_network.hpp"

#include "kernels/split_layout.hpp"
#include "simd/pairs.hpp"
#include "simd/shuffle.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;
using split::kBands;
using split::kMaxViews;

constexpr size_t kBlockVectors = kSpectrumBlock / kLanes;

// The pairs of inputs that are not zero in every view. About half of those from rectified units are
// zero, and their weights need not be fetched.
class LivePairs {
 public:
  template <class IsLive>
  UNPAN_INLINE LivePairs(size_t pairs, IsLive is_live) {
    for (size_t i = 0; i < pairs; ++i) {
      live_[count_] = static_cast<uint32_t>(i);
      count_ += is_live(i);
    }
    // Fetching runs on into the next block, which lies `pairs` further.
    for (size_t n = 0; n < kAhead; ++n) {
      live_[count_ + n] = n < count_ ? live_[n] + static_cast<uint32_t>(pairs) : 0;
    }
  }

  // Calls add(vector of the block, pair of inputs, weights).
  template <class Add>
  UNPAN_INLINE void for_weights(const uint32_t* block, Add add) const {
    for (size_t n = 0; n < count_; ++n) {
      const uint32_t* weights = block + live_[n] * kSpectrumBlock;
      const uint32_t* ahead = block + live_[n + kAhead] * kSpectrumBlock;
#pragma GCC unroll 8
      for (size_t v = 0; v < kBlockVectors; ++v) {
        if (v * kLanes % kMaxLanes == 0) __builtin_prefetch(ahead + v * kLanes);
        add(v, size_t{live_[n]}, load_words(weights + v * kLanes));
      }
    }
  }

 private:
  static constexpr size_t kAhead = kPrefetchAhead / kSpectrumBlock;
  uint32_t live_[split::kMaxUnits / 2 + kAhead];
  size_t count_ = 0;
};

UNPAN_INLINE void store_outputs(const IntegerMatrix& matrix, const VectorProduct& product,
                                size_t view, size_t at, Vec sums, float unit) {
  const Vec value = sums * (unit * load(matrix.scale + at)) + load(matrix.bias + at);
  store(product.out.data + view * product.out.stride + at,
        product.rectify ? max(value, Vec{}) : value);
}

// In place. Returns the value of one unit.
UNPAN_INLINE float quantise_vector(float* values, size_t count) {
  Vec squares{};
  for (size_t i = 0; i < count; i += kLanes) squares += load(values + i) * load(values + i);
  const float unit = __builtin_sqrtf(sum(squares) + kNormFloor) / kInputLength;
  for (size_t i = 0; i < count; i += 2 * kLanes) {
    const VecPair two = load_deinterleaved(values + i);
    store(values + i / 2, Vec(pair_up(two.first * (1 / unit), two.second * (1 / unit))));
  }
  return unit;
}

// Fetching the weights takes longer than multiplying by them, with or without VNNI.
template <size_t kViews>
UNPAN_INLINE void multiply_views(const IntegerMatrix& matrix, const VectorProduct& product) {
  const Rows in = product.in;
  float units[kViews];
  for (size_t n = 0; n < kViews; ++n)
    units[n] = quantise_vector(in.data + n * in.stride, product.inputs);
  const LivePairs live(product.inputs / 2, [&](size_t i) UNPAN_INLINE_LAMBDA {
    uint32_t any = 0;
    for (size_t n = 0; n < kViews; ++n) any |= splat_word(in.data + n * in.stride + i)[0];
    return any != 0;
  });
  for (size_t first = 0; first < matrix.outputs; first += kSpectrumBlock) {
    Words sums[kViews][kBlockVectors] = {};
    live.for_weights(matrix.pairs + first * product.inputs / 2,
                     [&](size_t v, size_t i, Words weights) UNPAN_INLINE_LAMBDA {
#pragma GCC unroll 2
                       for (size_t n = 0; n < kViews; ++n) {
                         const Words input = splat_word(in.data + n * in.stride + i);
                         add_products<false>(sums[n][v], input, weights);
                       }
                     });
#pragma GCC unroll 16
    for (size_t at = 0; at < kViews * kBlockVectors; ++at) {
      const size_t n = at / kBlockVectors, v = at % kBlockVectors;
      store_outputs(matrix, product, n, first + v * kLanes, sums_to_float(sums[n][v]), units[n]);
    }
  }
}

}  // namespace

template <>
void normalise_bands(Target, Rows in, size_t channels, Rows out) {
  for (size_t band = 0; band < kBands; band += kLanes) {
    Vec squares{};
    for (size_t c = 0; c < channels; ++c) {
      const Vec value = load(in.data + c * in.stride + band);
      squares += value * value;
    }
    const Vec scale = 1 / sqrt(squares / static_cast<float>(channels) + kNormFloor);
    for (size_t c = 0; c < channels; ++c) {
      store(out.data + c * out.stride + band, scale * load(in.data + c * in.stride + band));
    }
  }
}

template <>
void multiply_vectors(Target, const IntegerMatrix& matrix, const VectorProduct& product) {
  for (size_t view = 0; view < product.views; ++view) {
    const float* in = product.in.data + view * product.in.stride;
    const LivePairs live(product.inputs / 2, [&](size_t i) UNPAN_INLINE_LAMBDA {
      return (in[2 * i] != 0) | (in[2 * i + 1] != 0);
    });
    for (size_t first = 0; first < matrix.outputs; first += kSpectrumBlock) {
      Vec sums[kBlockVectors] = {};
      live.for_weights(matrix.pairs + first * product.inputs / 2,
                       [&](size_t v, size_t i, Words weights) UNPAN_INLINE_LAMBDA {
                         sums[v] += in[2 * i] * sums_to_float(weights << 16) +
                                    in[2 * i + 1] * sums_to_float(weights & 0xffff0000);
                       });
      for (size_t v = 0; v < kBlockVectors; ++v) {
        store_outputs(matrix, product, view, first + v * kLanes, sums[v], 0x1p-16F);
      }
    }
  }
}

template <>
void quantise_and_multiply_vectors(Target, const IntegerMatrix& matrix,
                                   const VectorProduct& product) {
  if (product.views == 1) return multiply_views<1>(matrix, product);
  multiply_views<kMaxViews>(matrix, product);
}

}  // namespace unpan::kernels
