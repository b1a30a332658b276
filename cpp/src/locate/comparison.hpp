// The two channels of a few long frames, compared bin by bin: the evidence for a channel offset and
// for a room.
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

#include "dsp/constants.hpp"
#include "dsp/framing.hpp"

namespace unpan {

constexpr size_t kFirstLook = 4;  // frames that settle it, if they plainly agree on no offset
// A peak must be this many times the median size of the correlation, which chance does not reach.
constexpr double kPeakOverNoise = 15;

struct CrossBin {
  float left, right;          // magnitudes
  std::complex<float> cross;  // R conj(L)
};
using CrossSpectrum = std::vector<CrossBin>;

float loudest_power(const CrossSpectrum& frame);

class Comparison {
 public:
  Comparison(int rate, size_t size);

  void clear() { frames_.clear(); }
  void add(const float* frame);

  const std::vector<CrossSpectrum>& frames() const { return frames_; }
  size_t size() const { return framing_.size(); }
  size_t bins() const { return bins_; }
  double bin_hz() const { return bin_hz_; }
  int longest_lag() const { return longest_; }
  double omega(size_t bin) const {  // in radians per sample
    return 2 * kPi * static_cast<double>(bin) / static_cast<double>(size());
  }

  // The magnitude of the whitened cross-correlation, from -longest_lag() to longest_lag().
  std::vector<double> correlation_sizes(int oversampling);

 private:
  std::vector<std::complex<double>> whitened_sum() const;

  Framing framing_;
  Fft fft_;
  StereoSpectra spectrum_;
  size_t bins_;
  double bin_hz_;
  int longest_;
  std::vector<CrossSpectrum> frames_;
};

}  // namespace unpan
