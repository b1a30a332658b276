// The layers of the network of split. Each channel is a row of bands.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/network.hpp"
#include "simd/spectrum.hpp"

namespace unpan::kernels {

constexpr float kNormFloor = 1e-4F;  // added to the mean square of a band's channels

// Scales each band's channels to unit mean square.
template <class Isa>
void normalise_bands(Isa, Rows in, size_t channels, Rows out);

// Multiplies each of the first `channels` rows by the rectified row that many further on.
template <class Isa>
void gate_rows(Isa, Rows rows, size_t channels);

// A matrix that meets one vector a frame costs only the time to fetch it, so it is kept in 16 bits.
// It is stored as [block of outputs][pair of inputs][output], each pair's first in the low half.
constexpr size_t kPackedBlock = 32;
// The hardware stops prefetching at each page, so the loop asks for this many pairs ahead.
constexpr size_t kPrefetchAhead = 512;

struct PackedMatrix {
  const uint32_t* pairs;  // with room for kPrefetchAhead more
  const float* scale;     // for each output, of one unit
  const float* bias;
  size_t outputs, inputs;
};

template <class Isa>
void multiply_packed(Isa, const PackedMatrix& matrix, const float* in, bool rectify, float* out);

// The rest works on 16-bit integers, two to a word, and sums their products in 32 bits. No sum can
// overflow, as it is at most the length of the weights' vector times that of the inputs'.
constexpr float kWeightLength = 46000;
constexpr float kInputLength = 26000;  // for each of up to three taps

// As multiply_packed, for a matrix whose rows are no longer than kWeightLength. `scratch` has room
// for the inputs.
template <class Isa>
void multiply_packed_integers(Isa, const PackedMatrix& matrix, const float* in, float* scratch,
                              bool rectify, float* out);

// Scales each band's channels, of which each tap has an even number, to kInputLength. Each two
// rows become one of `out`, and `units` gets the value of one unit in each band.
template <class Isa>
void quantise_bands(Isa, const Tap* taps, size_t tap_count, Rows out, float* units);

// out = offset + bias + scale * units * (matrix * the rows of all taps)
struct IntegerProduct {
  const uint32_t* matrix;  // [block of kIntegerBlock outputs][pair of inputs][output in the block]
  const float *scale, *bias;
  size_t outputs;
  const Tap* taps;  // from quantise_bands
  size_t tap_count;
  const float* units;  // these two are left out if they are null
  Rows offset;
  Rows out;
};
constexpr size_t kIntegerBlock = 8;

template <class Isa>
void multiply_integers(Isa, const IntegerProduct& product);

}  // namespace unpan::kernels
