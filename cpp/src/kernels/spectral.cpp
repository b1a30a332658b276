#include "kernels/spectral.hpp"

#include "simd/complex.hpp"

namespace unpan::kernels {

using namespace simd;

template <>
void add_mixture_phase(Target, const Frame& frame, Rows magnitudes) {
  for (size_t bin = 0; bin < frame.bins; bin += kLanes) {
    const Complex left = load(frame.mix.left, bin);
    const Complex right = load(frame.mix.right, bin);
    for (size_t j = 0; j < frame.count; ++j) {
      const Vec magnitude = load(magnitudes.data + j * magnitudes.stride + bin);
      const Complex direction = along(frame.sources[j], left, right, bin);
      store(frame.stems[j].left, bin, with_phase(magnitude, direction));
    }
  }
}

template <>
void stem_magnitudes(Target, const Frame& frame, bool stereo, Rows magnitudes) {
  for (size_t j = 0; j < frame.count; ++j) {
    const StereoSpectrum stem = frame.stems[j];
    for (size_t bin = 0; bin < frame.bins; bin += kLanes) {
      const Vec power = norm(load(stem.left, bin)) + (stereo ? norm(load(stem.right, bin)) : Vec{});
      store(magnitudes.data + j * magnitudes.stride + bin, sqrt(power));
    }
  }
}

template <>
void cancel_delay(Target, Spectrum right, const Steering& source, size_t bins, Spectrum out) {
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    store(out, bin, undelayed(load(right, bin), source, bin));
  }
}

template <>
void pan_stem(Target, const Steering& source, size_t bins, const StereoSpectrum& stem) {
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    const Complex mono = load(stem.left, bin);
    store(stem.left, bin, source.left * mono);
    store(stem.right, bin, source.right * (load(source.turn, bin) * mono));
  }
}

template <>
void apply_gains(Target, const StereoSpectrum& mix, const float* gains, size_t bins,
                 const StereoSpectrum& out) {
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    const Vec gain = load(gains + bin);
    store(out.left, bin, gain * load(mix.left, bin));
    store(out.right, bin, gain * load(mix.right, bin));
  }
}

}  // namespace unpan::kernels
