#include "kernels/split_fir.hpp"

#include "kernels/network_pairs.hpp"

namespace unpan::kernels {
namespace {

// The scratch rows that are tap number `index`, filled with newest + kSign * other.
template <int kSign>
Tap combine(const FirFrames& frames, Rows other, size_t index) {
  const Rows newest = frames.newest;
  const Rows out{frames.scratch.data + index * frames.pairs * frames.scratch.stride,
                 frames.scratch.stride};
  for (size_t i = 0, pairs = frames.pairs, length = frames.length; i < pairs; ++i) {
    for (size_t bin = 0; bin < length; bin += kLanes) {
      const auto a = Halves(load_words(newest.data + i * newest.stride + bin));
      const auto b = Halves(load_words(other.data + i * other.stride + bin));
      store(out.data + i * out.stride + bin, Vec(kSign > 0 ? a + b : a - b));
    }
  }
  return {out, frames.pairs};
}

// Sums on the way may wrap round, which does no harm since the last one fits.
template <bool kOpens, bool kVnni, size_t kVectors>
void filter_column(const IntegerMatrix matrix, const Product product, float* carried, size_t bin) {
  const uint32_t* weights = matrix.pairs;
  carried += bin * matrix.outputs;
  for (size_t first = 0; first < matrix.outputs; first += kOutputBlock) {
    const auto kept = [&](size_t o, size_t v) UNPAN_INLINE_LAMBDA {
      return carried + ((first + o) * kVectors + v) * kLanes;
    };
    Words sums[kOutputBlock][kVectors];
    for_tile<kVectors>([&](size_t o, size_t v) UNPAN_INLINE_LAMBDA {
      if ((o * kVectors + v) * kLanes % kMaxLanes == 0) __builtin_prefetch(kept(o, v));
      sums[o][v] = Words{};
    });
    weights = add_tap<kVnni>(product.taps[0], weights, bin, sums);
    if constexpr (kOpens) {
      Words twice_q[kOutputBlock][kVectors];
      for_tile<kVectors>([&](size_t o, size_t v) UNPAN_INLINE_LAMBDA {
        twice_q[o][v] = sums[o][v] * 2;  // P - Q is then (P + Q) - 2 Q
      });
      weights = add_tap<kVnni>(product.taps[1], weights, bin, sums);
      for_tile<kVectors>([&](size_t o, size_t v) UNPAN_INLINE_LAMBDA {
        store(kept(o, v), Vec(sums[o][v] - twice_q[o][v]));
      });
      weights = add_tap<kVnni>(product.taps[2], weights, bin, sums);
    } else {
      for_tile<kVectors>([&](size_t o, size_t v) UNPAN_INLINE_LAMBDA {
        sums[o][v] += load_words(kept(o, v));  // last, so that it has had time to arrive
      });
    }
    const float *scale = matrix.scale + first, *bias = matrix.bias + first;
    store_tile<Activation::kGate, kOutputBlock, kVectors>(
        product, first, bin, [&](size_t o, size_t v) UNPAN_INLINE_LAMBDA {
          return sums_to_float(sums[o][v]) * scale[o] + bias[o];
        });
  }
}

template <size_t kTaps>
void filter(const IntegerMatrix& matrix, const Tap (&taps)[kTaps], const FirFrames& frames) {
  const Product product{taps, kTaps, frames.length, frames.out};
  for_pair_columns(frames.length, [&](size_t bin, auto vectors, auto vnni) {
    filter_column<kTaps == kFirOpeningTaps, vnni.value, vectors.value>(matrix, product,
                                                                       frames.carried, bin);
  });
}

}  // namespace

template <>
void open_fir(Target, const IntegerMatrix& matrix, const FirFrames& frames) {
  const Tap taps[] = {combine<-1>(frames, frames.middle, 0), combine<1>(frames, frames.middle, 1),
                      combine<-1>(frames, frames.oldest, 2)};
  filter(matrix, taps, frames);
}

template <>
void close_fir(Target, const IntegerMatrix& matrix, const FirFrames& frames) {
  const Tap taps[] = {combine<-1>(frames, frames.oldest, 0)};
  filter(matrix, taps, frames);
}

}  // namespace unpan::kernels
