// Whole arrays of spectra, for callers that have stages of their own.
#pragma once

#include <complex>
#include <cstddef>

#include "dsp/framing.hpp"
#include "simd/spectrum.hpp"

namespace unpan {

// Callers keep [2][frames][bins] with the parts interleaved; the core keeps one frame, split.
struct SpectraShape {
  size_t frames, bins;

  size_t size() const { return 2 * frames * bins; }
  void read(const std::complex<float>* spectra, size_t frame, const StereoSpectrum& to) const;
  void write(const StereoSpectrum& from, size_t frame, std::complex<float>* spectra) const;
};

// Interleaved audio to framing.frame_count(length) frames.
void stft(const Framing& framing, const float* audio, size_t length, std::complex<float>* spectra);

// Writes one interleaved hop for each frame, from the start of the first frame on.
void istft(const Framing& framing, const std::complex<float>* spectra, size_t frames, float* audio);

}  // namespace unpan
