#include "kernels/split_fir.hpp"

#include "kernels/network_pairs.hpp"
#include "kernels/split_layout.hpp"
#include "simd/shuffle.hpp"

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
    const auto each = [](auto visit)
                          UNPAN_INLINE_LAMBDA { for_tile<kOutputBlock, kVectors>(visit); };
    each([&](size_t o, size_t v) UNPAN_INLINE_LAMBDA {
      if ((o * kVectors + v) * kLanes % kMaxLanes == 0) __builtin_prefetch(kept(o, v));
    });
    Sums<kVectors> sums;
    weights = sum_tap<kVnni, Start::kAfresh>(product.taps[0], weights, bin, sums);
    if constexpr (kOpens) {
      Sums<kVectors> twice_q;  // P - Q is then (P + Q) - 2 Q
      each([&](size_t o, size_t v) UNPAN_INLINE_LAMBDA { twice_q[o][v] = sums[o][v] * 2; });
      weights = sum_tap<kVnni, Start::kCarryOn>(product.taps[1], weights, bin, sums);
      each([&](size_t o, size_t v)
               UNPAN_INLINE_LAMBDA { store(kept(o, v), Vec(sums[o][v] - twice_q[o][v])); });
      weights = sum_tap<kVnni, Start::kCarryOn>(product.taps[2], weights, bin, sums);
    } else {
      each([&](size_t o, size_t v) UNPAN_INLINE_LAMBDA {
        sums[o][v] += load_words(kept(o, v));  // last, so that it has had time to arrive
      });
    }
    const float *scale = matrix.scale + first, *bias = matrix.bias + first;
    Vec values[kOutputBlock][kVectors];
    each([&](size_t o, size_t v) UNPAN_INLINE_LAMBDA {
      values[o][v] = sums_to_float(sums[o][v]) * scale[o] + bias[o];
    });
    store_gated(product.out, first, bin, values);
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

template <>
void filter_bands(Target isa, const IntegerMatrix& opening, const IntegerMatrix& closing,
                  const FirBands& bands) {
  using split::kBands;
  constexpr size_t kHalf = (kBands / 2 + kLanes - 1) / kLanes * kLanes;
  const Rows in = bands.in.rows, out = bands.out;
  const size_t pairs = bands.in.count;
  size_t used = 0;  // rows of scratch
  const auto take = [&](size_t rows) { return corner(bands.scratch, (used += rows) - rows, 0); };
  const Rows even = take(pairs), odd = take(pairs), taps = take(kFirOpeningTaps * pairs);
  const Rows even_out = take(opening.outputs / 2), odd_out = take(opening.outputs / 2);
  float* carried = take(opening.outputs).data;
  for (size_t i = 0; i < pairs; ++i) {
    for (size_t at = 0; at < kHalf; at += kLanes) {
      const VecPair two = load_deinterleaved(row(in, i) + 2 * at);
      store(row(even, i) + at, two.first);
      store(row(odd, i) + at, two.second);
    }
  }
  const Rows before{odd.data - 1, odd.stride}, after{even.data + 1, even.stride};
  open_fir(isa, opening, {before, even, odd, pairs, kHalf, taps, carried, even_out});
  close_fir(isa, closing, {even, odd, after, pairs, kHalf, taps, carried, odd_out});
  for (size_t o = 0; o < opening.outputs / 2; ++o) {
    for (size_t at = 0; at < kBands; at += 2 * kLanes) {
      const VecPair two =
          interleave(load(row(even_out, o) + at / 2), load(row(odd_out, o) + at / 2));
      store(row(out, o) + at, two.first);
      if (at + kLanes < kBands) store(row(out, o) + at + kLanes, two.second);
    }
  }
}

}  // namespace unpan::kernels
