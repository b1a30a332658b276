// The layers of the learned method. Each channel is a row of bins, so a convolution is a matrix
// product whose inputs are shifted views of those rows, and vectors run along the bins.
#pragma once

#include <cstddef>

#include "simd/spectrum.hpp"

namespace unpan::kernels {

// Outputs computed together. A matrix is stored as [block of outputs][input][output in the block].
constexpr size_t kOutputBlock = 4;

struct Tap {
  Rows rows;
  size_t count;
};

// out = residual + rectify(bias + offset + matrix * the rows of all taps)
struct Product {
  const float* matrix;
  const float* bias;
  size_t outputs;  // a multiple of kOutputBlock
  const Tap* taps;
  size_t tap_count;
  Rows out;
  bool rectify;
  Rows offset;  // these two are left out if their data is null
  Rows residual;
};

// In both, lengths are multiples of simd::kMaxLanes.

template <class Isa>
void multiply(Isa, const Product& product, size_t bins);

template <class Isa>
void average_rows(Isa, Rows rows, size_t count, size_t length, float* mean);

}  // namespace unpan::kernels
