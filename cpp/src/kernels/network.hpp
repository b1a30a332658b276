// The matrix products of both networks. Each channel is a row of bins or bands, so a convolution is
// a product whose inputs are shifted views of those rows, and vectors run along the rows.
#pragma once

#include <cstddef>
#include <cstdint>

#include "simd/isa.hpp"
#include "simd/spectrum.hpp"

namespace unpan::kernels {

struct Tap {
  Rows rows;
  size_t count;
  const float* units = nullptr;  // for rows of integers: each bin's unit, unless all are 1
};

enum class Activation : uint8_t {
  kNone,
  kRectify,
  kGate,  // each two outputs become one: the first times the rectified second. There is
          // then no offset or residual.
};

// out = residual + activation(bias + offset + matrix * the rows of all taps)
struct Product {
  const Tap* taps;
  size_t tap_count;
  size_t length;  // of the rows: a multiple of simd::kMaxLanes
  Rows out;
  Activation activation = Activation::kNone;
  Rows offset{};  // these two are left out if their data is null
  Rows residual{};
};

// Outputs are computed in blocks, of which a matrix has a whole number.
constexpr size_t kOutputBlock = 4;

struct FloatMatrix {
  const float* weights;  // [block][input][output in the block]
  const float* bias;
  size_t outputs;
};

template <class Isa>
void multiply_floats(Isa, const FloatMatrix& matrix, const Product& product);

// The hardware stops prefetching at each page, so loops ask for this many pairs ahead.
constexpr size_t kPrefetchAhead = 512;

// Integers have 16 bits, lie two to a word with the first in the low half, and double the rate of
// multiplication. A sum of products is at most the length of the weights' vector times that of the
// inputs', so with these lengths no tap's sum can overflow 32 bits.
constexpr float kWeightLength = 65000;
constexpr float kInputLength = 32700;

struct IntegerMatrix {
  const uint32_t* pairs;  // [block][pair of inputs][output in the block], and kPrefetchAhead more
  const float* scale;     // for each output, of one unit
  const float* bias;
  size_t outputs;
};

struct Scaling {
  float length = kInputLength;
  float floor = 1e-20F;  // added to the inputs' sum of squares
};

// A row for each two inputs, and then one of units.
constexpr size_t quantised_rows(size_t inputs) { return (inputs + 3) / 4 * 2 + 1; }

// Scales each bin's inputs to one length. Each tap has an even number, and all have a multiple
// of 4.
template <class Isa>
Tap quantise(Isa, const Tap* taps, size_t tap_count, size_t length, Rows out, Scaling scaling = {});

// The taps come from `quantise`. `out` may be the residual.
template <class Isa>
void multiply_integers(Isa, const IntegerMatrix& matrix, const Product& product);

// The length is a multiple of 4 * simd::kMaxLanes.
template <class Isa>
void average_rows(Isa, Rows rows, size_t count, size_t length, float* mean);

}  // namespace unpan::kernels
