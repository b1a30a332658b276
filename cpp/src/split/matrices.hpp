// The matrices of the network of split, laid out for the kernels.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <vector>

#include "dsp/buffer.hpp"
#include "kernels/split_network.hpp"
#include "weights/dense.hpp"

namespace unpan::split {

// Version 1 networks keep the floats that they were released with, and so their results.
enum class Arithmetic : uint8_t { kFloat, kInteger };

using Taps = std::initializer_list<kernels::Tap>;
using Pairs = std::vector<uint32_t, CacheLineAllocator<uint32_t>>;

// A matrix and its bias, which every band shares.
class BandMatrix {
 public:
  BandMatrix() = default;
  // For integers, the outputs are a multiple of kIntegerBlock. `unit` is the value of one unit of
  // the inputs, if that is always the same.
  BandMatrix(weights::Container& file, const std::string& name, size_t outputs, size_t inputs,
             Arithmetic arithmetic = Arithmetic::kFloat, float unit = 1);

  // out = offset + bias + matrix * the taps' rows, which for integers come from quantise_bands.
  void multiply(Taps taps, Rows out, Rows offset = {}, const float* units = nullptr) const;
  // Only for floats: the same, added to `rows` and rectified.
  void add_and_rectify(Taps taps, Rows rows) const;

 private:
  kernels::Product product(Taps taps, Rows out, Rows offset) const;

  weights::Dense dense_;  // for integers, only its bias
  Pairs pairs_;
  std::vector<float> scale_;
};

// A matrix and its bias, between all the cells of a frame and some units. The cells are in the
// order [cell in its band][band].
class SpectrumMatrix {
 public:
  enum class Direction : uint8_t { kFromCells, kToCells };

  SpectrumMatrix() = default;
  SpectrumMatrix(weights::Container& file, const std::string& name, size_t units,
                 Direction direction, Arithmetic arithmetic);

  // Units are rectified. `scratch` has room for the inputs.
  void multiply(const float* in, float* scratch, float* out) const;

 private:
  Pairs pairs_;
  std::vector<float> scale_, bias_;
  size_t inputs_ = 0;
  bool rectify_ = false, integer_ = false;
};

}  // namespace unpan::split
