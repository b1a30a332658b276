// Reading a frame's spectrum on the network's grid.
#pragma once

#include <cstddef>
#include <cstdint>

#include "simd/spectrum.hpp"

namespace unpan::kernels {

// Keeps the summed power of the largest frame of the largest samples within a float.
constexpr float kGridHeadroom = 1.0F / 16;

// Bin g of the grid is the sum of weights[g * taps + n] times bin first[g] + n of the frame.
struct GridTaps {
  const uint32_t* first;
  const float* weights;
  size_t taps;
  size_t bins;  // that the frame must supply
};

// `scratch` holds 4 * grid.bins floats.
template <class Isa>
void read_on_grid(Isa, const StereoSpectrum& mix, const GridTaps& grid, float* scratch,
                  const StereoSpectrum& out);

// Multiplies each bin of the grid by its turn.
template <class Isa>
void turn_bins(Isa, Spectrum bins, Spectrum turns);

}  // namespace unpan::kernels
