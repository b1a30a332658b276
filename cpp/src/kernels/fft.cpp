#include "kernels/fft.hpp"

#include "kernels/butterflies.hpp"
#include "simd/shuffle.hpp"

namespace unpan::kernels {
namespace {

// An element is kLanes consecutive points. In `work`, its two parts lie side by side.
UNPAN_INLINE Complex load_element(const float* work, size_t index) {
  return {load(work + 2 * kLanes * index), load(work + 2 * kLanes * index + kLanes)};
}

UNPAN_INLINE void store_element(float* work, size_t index, Complex value) {
  store(work + 2 * kLanes * index, value.re);
  store(work + 2 * kLanes * index + kLanes, value.im);
}

UNPAN_INLINE Complex reverse(Complex value) {
  return {simd::reverse(value.re), simd::reverse(value.im)};
}

// Decimation in frequency: splits each transform of pass.length elements into kRadix shorter ones.
// `fetch(index, in_upper_half)` supplies the elements.
template <size_t kRadix, bool kTwiddled, class Fetch>
void split(const FftPass pass, size_t elements, Fetch fetch, float* work) {
  const size_t stride = pass.length / kRadix;
  for (size_t start = 0; start < elements; start += pass.length) {
    const float* twiddle = pass.twiddles;
    for (size_t at = start; at < start + stride; ++at) {
      Complex out[kRadix];
      small_dft<kRadix>([&](size_t i) { return fetch(at + i * stride, 2 * i >= kRadix); }, out);
      store_element(work, at, out[0]);
#pragma GCC unroll 8
      for (size_t i = 1; i < kRadix; ++i, twiddle += 2) {
        if constexpr (kTwiddled) out[i] = out[i] * Complex{splat(twiddle[0]), splat(twiddle[1])};
        store_element(work, at + i * stride, out[i]);
      }
    }
  }
}

template <class Fetch>
void run_pass(const FftPass& pass, size_t elements, Fetch fetch, float* work) {
  if (pass.length > pass.radix) return split<8, true>(pass, elements, fetch, work);
  if (pass.radix == 8) return split<8, false>(pass, elements, fetch, work);
  if (pass.radix == 4) return split<4, false>(pass, elements, fetch, work);
  split<2, false>(pass, elements, fetch, work);
}

// Joins the lanes' transforms into one, in natural order.
void join_lanes(const FftTables tables, const float* work, Spectrum result) {
  const size_t elements = tables.size / kLanes;
  for (size_t first = 0; first < elements; first += kLanes) {
    Vec re[kLanes];
    Vec im[kLanes];
#pragma GCC unroll 16
    for (size_t i = 0; i < kLanes; ++i) {
      const Complex turned = load_element(work, tables.order[first + i]) *
                             load_element(tables.lane_twiddles, first + i);
      re[i] = turned.re;
      im[i] = turned.im;
    }
    transpose(re);
    transpose(im);
    Complex out[kLanes];
    small_dft<kLanes>([&](size_t i) { return Complex{re[i], im[i]}; }, out);
#pragma GCC unroll 16
    for (size_t i = 0; i < kLanes; ++i) store(result, first + i * elements, out[i]);
  }
}

// The first pass reads through `fetch`, so preparing the input costs no trip through memory.
template <class Fetch>
void transform(const FftTables& tables, Fetch fetch, float* work, Spectrum result) {
  const size_t elements = tables.size / kLanes;
  run_pass(tables.passes[0], elements, fetch, work);
  const auto in_place = [work](size_t index, bool) { return load_element(work, index); };
  for (size_t i = 1; i < tables.pass_count; ++i) {
    run_pass(tables.passes[i], elements, in_place, work);
  }
  join_lanes(tables, work, result);
}

// From Z = FFT((l + i r) / 2): L[k] = Z[k] + conj Z[N - k] and R[k] = (Z[k] - conj Z[N - k]) / i.
void untangle(Spectrum z, size_t size, const StereoSpectrum out) {
  z.re[size] = z.re[0];
  z.im[size] = z.im[0];
  const size_t half = size / 2;
  for (size_t bin = 0; bin < half; bin += kLanes) {
    const Complex own = load(z, bin);
    const Complex mirror = reverse(load(z, size - bin - (kLanes - 1)));
    store(out.left, bin, {own.re + mirror.re, own.im - mirror.im});
    store(out.right, bin, {own.im + mirror.im, mirror.re - own.re});
  }
  out.left.re[half] = 2 * z.re[half];
  out.right.re[half] = 2 * z.im[half];
  out.left.im[half] = out.right.im[half] = 0;
}

}  // namespace

template <>
void fft_forward(Target, const FftTables& tables, const float* frame, const float* window,
                 const FftScratch& scratch, const StereoSpectrum& spectrum) {
  const auto windowed = [frame, window](size_t index, bool) {
    const VecPair channels = load_deinterleaved(frame + 2 * kLanes * index);
    return (0.5F * load(window + kLanes * index)) * Complex{channels.first, channels.second};
  };
  transform(tables, windowed, scratch.work, {scratch.re, scratch.im});
  untangle({scratch.re, scratch.im}, tables.size, spectrum);
}

template <>
void fft_inverse(Target, const FftTables& tables, Spectrum first, Spectrum second,
                 const FftScratch& scratch) {
  const size_t size = tables.size;
  first.im[0] = first.im[size / 2] = second.im[0] = second.im[size / 2] = 0;
  // Z = first + i second. Swapping the parts before and after turns the transform into its inverse.
  const auto tangled = [first, second, size](size_t index, bool in_upper_half) {
    const size_t bin = in_upper_half ? size - kLanes * index - (kLanes - 1) : kLanes * index;
    const Complex a = load(first, bin);
    const Complex b = load(second, bin);
    return in_upper_half ? reverse({b.re - a.im, a.re + b.im}) : Complex{a.im + b.re, a.re - b.im};
  };
  transform(tables, tangled, scratch.work, {scratch.im, scratch.re});
}

}  // namespace unpan::kernels
