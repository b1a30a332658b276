// The panning map and the sigmoid mask (Marinelli and Kirchhoff), in units of pan.
#pragma once

#include <cstddef>

#include "simd/spectrum.hpp"

namespace unpan::kernels {

// Eq. 4: each bin's pan, from -1 to +1. A silent bin is at 0.
template <class Isa>
void panning_map(Isa, const StereoSpectrum& mix, size_t bins, float* pans);

struct SigmoidRange {
  float centre, half_span;
  float steepness;  // per unit of pan
};

// Eq. 6.
template <class Isa>
void sigmoid_mask(Isa, const SigmoidRange& range, const float* pans, size_t bins, float* mask);

// Turns a mask into exp(nepers * mask) - 1: what to add to the mix for that change of level.
template <class Isa>
void mask_to_change(Isa, float nepers, size_t bins, float* mask);

}  // namespace unpan::kernels
