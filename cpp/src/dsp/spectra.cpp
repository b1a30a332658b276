#include "dsp/spectra.hpp"

#include "dsp/samples.hpp"
#include "simd/denormals.hpp"

namespace unpan {
namespace {

void split(const std::complex<float>* from, size_t bins, Spectrum to) {
  for (size_t bin = 0; bin < bins; ++bin) {
    to.re[bin] = from[bin].real();
    to.im[bin] = from[bin].imag();
  }
}

void join(Spectrum from, size_t bins, std::complex<float>* to) {
  for (size_t bin = 0; bin < bins; ++bin) to[bin] = {from.re[bin], from.im[bin]};
}

}  // namespace

void SpectraShape::read(const std::complex<float>* spectra, size_t frame,
                        const StereoSpectrum& to) const {
  split(spectra + frame * bins, bins, to.left);
  split(spectra + (frames + frame) * bins, bins, to.right);
}

void SpectraShape::write(const StereoSpectrum& from, size_t frame,
                         std::complex<float>* spectra) const {
  join(from.left, bins, spectra + frame * bins);
  join(from.right, bins, spectra + (frames + frame) * bins);
}

void stft(const Framing& framing, const float* audio, size_t length, std::complex<float>* spectra) {
  const simd::FlushDenormals flush;
  const SpectraShape shape{framing.frame_count(length), framing.bins()};
  Fft fft = framing.fft();
  Buffer spare(2 * framing.size());
  const StereoSpectra spectrum(1, shape.bins);
  for (size_t t = 0; t < shape.frames; ++t) {
    const float* frame = framing.frame(audio, length, static_cast<ptrdiff_t>(t), spare.data());
    fft.forward(frame, framing.analysis_window(), spectrum[0]);
    shape.write(spectrum[0], t, spectra);
  }
}

void istft(const Framing& framing, const std::complex<float>* spectra, size_t frames,
           float* audio) {
  const simd::FlushDenormals flush;
  const SpectraShape shape{frames, framing.bins()};
  Fft fft = framing.fft();
  OverlapAdd overlap(framing);
  const StereoSpectra spectrum(1, shape.bins);
  for (size_t t = 0; t < frames; ++t) {
    shape.read(spectra, t, spectrum[0]);
    const Fft::Signals channels = fft.inverse(spectrum[0].left, spectrum[0].right);
    overlap.add({channels.first, channels.second, 1, 1}, audio + 2 * t * framing.hop());
  }
}

}  // namespace unpan
