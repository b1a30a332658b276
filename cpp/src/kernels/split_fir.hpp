// A gated convolution of three frames that takes two matrix products a frame in place of three:
// Winograd's (1980) F(2, 3). With y = a newest + b middle + c oldest, p = (a + b + c) / 2 and
// q = (a - b + c) / 2, frames take turns:
//
//   opening:  P = p (newest + middle),  Q = q (newest - middle)
//             y = P + Q - c (newest - oldest), and P - Q is carried to the next
//   closing:  y = carried + a (newest - oldest)
//
// Neither needs a later frame. In integers both are exact, so it does not matter which comes first.
#pragma once

#include <cstddef>

#include "kernels/network.hpp"

namespace unpan::kernels {

// Of each frame's inputs in a bin, so that the sum of two fits 16 bits.
constexpr float kFirInputLength = kInputLength / 2;
constexpr size_t kFirOpeningTaps = 3;

struct FirFrames {
  Rows oldest, middle, newest;  // from `quantise`
  size_t pairs, length;         // the number of rows in each, and their length
  Rows scratch;                 // kFirOpeningTaps times as many rows
  float* carried;               // `length` words for each of the matrix's outputs
  Rows out;
};

// The matrix has the taps q, p and -c.
template <class Isa>
void open_fir(Isa, const IntegerMatrix& matrix, const FirFrames& frames);

// The matrix is a.
template <class Isa>
void close_fir(Isa, const IntegerMatrix& matrix, const FirFrames& frames);

// The same along the bands, from and to the same number of channels. Even bands open, and odd ones
// close. Beyond the ends are zeros.
struct FirBands {
  Tap in;        // from `quantise`, with simd::kMaxLanes zeros after each row
  Rows scratch;  // kFirScratchRows for each row of `in`, half as long, with a zero before each
  Rows out;
};
constexpr size_t kFirScratchRows = 13;

template <class Isa>
void filter_bands(Isa, const IntegerMatrix& opening, const IntegerMatrix& closing,
                  const FirBands& bands);

}  // namespace unpan::kernels
