#pragma once

#include "kernels/split_fir.hpp"
#include "weights/matrix.hpp"

namespace unpan::split {

// A convolution along time or frequency, as the matrices of kernels/split_fir.hpp.
class FastFir {
 public:
  // The inputs are the channels of the oldest, middle and newest frame. Each output lies beside
  // its gate. `input_unit` is the value of one unit of the frames.
  FastFir(const weights::Dense& dense, float input_unit);

  // Turns are counted from anywhere. Each takes over what the one before it left in `carried`.
  void filter(size_t turn, const kernels::FirFrames& frames) const;

  void filter(const kernels::FirBands& bands) const;

 private:
  weights::PackedPairs opening_, closing_;
};

}  // namespace unpan::split
