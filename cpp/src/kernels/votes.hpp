// What each bin says about position. The 2 x 2 covariance of the channels over a patch of two bins
// and two frames has a main axis, which gives a pan, and an impurity (the smaller eigenvalue's
// share of the power), which is near zero where one source sounds alone.
#pragma once

#include <cstddef>
#include <cstdint>

#include "simd/spectrum.hpp"

namespace unpan::kernels {

// Pans lie on a circle from -2 to 2, with the channels in opposite phase beyond +-1.
// Column c is centred on pan c / kColumnsPerPan - 2.
constexpr int kColumnsPerPan = 50;
constexpr int kColumns = 4 * kColumnsPerPan;

// A patch reaches level n > 0 if its impurity is under 2^-(kFirstOctave + n).
constexpr int kLevels = 11;
constexpr int kFirstOctave = 4;

// |L|^2, |R|^2 and L conj(R), bin by bin.
struct Covariances {
  float* left;
  float* right;
  Spectrum cross;
};

// Sets `both` to this frame's covariances plus `last`, and `last` to this frame's.
template <class Isa>
void pair_frames(Isa, const StereoSpectrum& spectrum, size_t bins, Covariances last,
                 Covariances both);

// Vote k comes from bins k and k + 1.
struct Votes {
  int32_t* cell;
  float* power;
  float* weight;
  float* offset;   // from the column's centre, in columns; by pan_votes only
  Spectrum phase;  // of L conj(R), as a unit phasor; by delay_votes only
};

// For sources without delay, where a phase difference is an impurity. Cell: level and column.
template <class Isa>
void pan_votes(Isa, Covariances both, size_t count, Votes votes);

// For sources with any delay. Cell: the column, counted from hard left.
template <class Isa>
void delay_votes(Isa, Covariances both, size_t count, Votes votes);

// The energies of L, R and L - R.
struct Balance {
  double left, right, difference;
};

// Of a few thousand interleaved samples at most, as it sums in single precision.
template <class Isa>
Balance balance(Isa, const float* audio, size_t length);

}  // namespace unpan::kernels
