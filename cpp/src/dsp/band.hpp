#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "simd/spectrum.hpp"

namespace unpan {

// The bins from one frequency to another, both included. If the two cross, there are none.
class Band {
 public:
  explicit Band(size_t bins) : begin_(0), end_(bins), bins_(bins) {}
  Band(double low_hz, double high_hz, double bin_hz, size_t bins)
      : begin_(at_most(bins, std::ceil(low_hz / bin_hz))),
        end_(at_most(bins, std::floor(high_hz / bin_hz) + 1)),
        bins_(bins) {}

  void silence_outside(const StereoSpectrum& stem) const {
    for (float* part : {stem.left.re, stem.left.im, stem.right.re, stem.right.im}) {
      std::fill(part, part + begin_, 0.0F);
      std::fill(part + end_, part + bins_, 0.0F);
    }
  }

 private:
  static size_t at_most(size_t bins, double bin) {
    return static_cast<size_t>(std::min(bin, static_cast<double>(bins)));
  }

  size_t begin_, end_, bins_;
};

}  // namespace unpan
