// Small steps that methods share.
#pragma once

#include <cstddef>

#include "simd/spectrum.hpp"

namespace unpan::kernels {

// Mono stems with these magnitudes, and the mixture's phase along each source's direction.
template <class Isa>
void add_mixture_phase(Isa, const Frame& frame, Rows magnitudes);

// The magnitudes of the frame's stems, over both channels if they are `stereo`.
template <class Isa>
void stem_magnitudes(Isa, const Frame& frame, bool stereo, Rows magnitudes);

// `right` with the source's delay undone.
template <class Isa>
void cancel_delay(Isa, Spectrum right, const Steering& source, size_t bins, Spectrum out);

// Pans the mono estimate in stem.left into both channels.
template <class Isa>
void pan_stem(Isa, const Steering& source, size_t bins, const StereoSpectrum& stem);

// Both channels of `mix`, times a real gain in each bin.
template <class Isa>
void apply_gains(Isa, const StereoSpectrum& mix, const float* gains, size_t bins,
                 const StereoSpectrum& out);

}  // namespace unpan::kernels
