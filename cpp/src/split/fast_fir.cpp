#include "split/fast_fir.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "kernels/split_layout.hpp"
#include "simd/isa.hpp"

namespace unpan::split {

FastFir::FastFir(const weights::Dense& dense, float input_unit) {
  const size_t channels = dense.inputs() / kTaps;
  std::vector<int16_t> opening(dense.rows.size()), closing(dense.outputs() * channels);
  std::vector<float> scales;
  for (size_t o = 0; o < dense.outputs(); ++o) {
    const float *c = &dense.rows[o * dense.inputs()], *b = c + channels, *a = b + channels;
    // Three frames together are shorter than kInputLength, so the limit is that of a single tap.
    float unit = weights::unit_of(c, dense.inputs(), kernels::kWeightLength);
    for (size_t i = 0; i < channels; ++i) {
      unit = std::max(unit, (std::abs(a[i] + c[i]) + std::abs(b[i])) / 2 / (INT16_MAX - 2));
    }
    scales.push_back(unit * input_unit);
    for (size_t i = 0; i < channels; ++i) {
      const long whole_a = std::lround(a[i] / unit), whole_c = std::lround(c[i] / unit);
      // Only p is rounded, so that p + q is exactly a + c.
      const long p = std::lround((static_cast<float>(whole_a + whole_c) + b[i] / unit) / 2);
      int16_t* taps = &opening[o * dense.inputs() + i];
      taps[0] = static_cast<int16_t>(whole_a + whole_c - p);
      taps[channels] = static_cast<int16_t>(p);
      taps[2 * channels] = static_cast<int16_t>(-whole_c);
      closing[o * channels + i] = static_cast<int16_t>(whole_a);
    }
  }
  opening_ = {opening, kernels::kOutputBlock, scales, dense.bias};
  closing_ = {closing, kernels::kOutputBlock, scales, dense.bias};
}

void FastFir::filter(size_t turn, const kernels::FirFrames& frames) const {
  simd::dispatch([&](auto isa) {
    if (turn % 2 == 0) return kernels::open_fir(isa, opening_.view(), frames);
    kernels::close_fir(isa, closing_.view(), frames);
  });
}

void FastFir::filter(const kernels::FirBands& bands) const {
  simd::dispatch(
      [&](auto isa) { kernels::filter_bands(isa, opening_.view(), closing_.view(), bands); });
}

}  // namespace unpan::split
