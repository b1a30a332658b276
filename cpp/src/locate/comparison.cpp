#include "locate/comparison.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/alignment.hpp"

namespace unpan {
namespace {

// Above this, lossy coders and worn tape keep little of the phase.
constexpr size_t kTopHz = 10'000;

float power(const CrossBin& bin) { return bin.left * bin.left + bin.right * bin.right; }

}  // namespace

float loudest_power(const CrossSpectrum& frame) {
  float loudest = 0;
  for (const CrossBin& bin : frame) loudest = std::max(loudest, power(bin));
  return loudest;
}

Comparison::Comparison(int rate, size_t size)
    : framing_(size, size, "hamming"),
      fft_(framing_.fft()),
      spectrum_(1, framing_.bins()),
      bins_(std::min(kTopHz * size / static_cast<size_t>(rate), size / 2)),
      bin_hz_(rate / static_cast<double>(size)),
      longest_(max_offset(rate)) {}

void Comparison::add(const float* frame) {
  const auto& [left, right] = spectrum_[0];
  fft_.forward(frame, framing_.analysis_window(), spectrum_[0]);
  CrossSpectrum& bins = frames_.emplace_back(bins_);
  for (size_t k = 0; k < bins_; ++k) {
    const float a = left.re[k], b = left.im[k], c = right.re[k], d = right.im[k];
    bins[k] = {std::sqrt(a * a + b * b), std::sqrt(c * c + d * d), {c * a + d * b, d * a - c * b}};
  }
}

// R conj(L) at about unit size, summed over the frames and tapered.
std::vector<std::complex<double>> Comparison::whitened_sum() const {
  std::vector<std::complex<double>> sum(bins_);
  for (const CrossSpectrum& frame : frames_) {
    const float loudest = loudest_power(frame);
    for (size_t k = 0; k < bins_; ++k) {
      // A hard-panned bin has no phase to give, and one 70 dB down has only the window's.
      const float floor = 0.02F * power(frame[k]) + 1e-7F * loudest + 1e-30F;
      sum[k] += frame[k].cross / (frame[k].left * frame[k].right + floor);
    }
  }
  for (size_t k = 0; k < bins_; ++k) {
    sum[k] *= std::cos(kPi / 2 * static_cast<double>(k) / static_cast<double>(bins_ - 1));
  }
  return sum;
}

// Each fraction of a sample takes a transform.
std::vector<double> Comparison::correlation_sizes(int oversampling) {
  const std::vector<std::complex<double>> cross = whitened_sum();
  const auto size = static_cast<int>(framing_.size());
  std::vector<double> sizes(2 * longest_ * oversampling + 1);
  spectrum_.clear();
  const Spectrum shifted = spectrum_[0].left;
  for (int fraction = 0; fraction < oversampling; ++fraction) {
    for (size_t k = 0; k < bins_; ++k) {
      const auto value =
          fraction ? cross[k] * std::polar(1.0, omega(k) * fraction / oversampling) : cross[k];
      shifted.re[k] = static_cast<float>(value.real());
      shifted.im[k] = static_cast<float>(value.imag());
    }
    const float* correlation = fft_.inverse(shifted, spectrum_[0].right).first;
    int lag = -longest_;
    for (size_t at = fraction; at < sizes.size(); at += oversampling) {
      sizes[at] = std::abs(correlation[(size + lag++) % size]);
    }
  }
  return sizes;
}

}  // namespace unpan
