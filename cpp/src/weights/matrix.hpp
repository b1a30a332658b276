// A network's matrices, laid out for the kernels.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "dsp/buffer.hpp"
#include "kernels/network.hpp"
#include "weights/container.hpp"

namespace unpan::weights {

// A matrix and its bias as a file has them.
struct Dense {
  std::vector<float> rows, bias;

  size_t outputs() const { return bias.size(); }
  size_t inputs() const { return rows.size() / outputs(); }

  // Each function gives the present index for a new one.
  using Order = std::function<size_t(size_t)>;
  Dense with_outputs(const Order& order) const;
  Dense with_inputs(const Order& order) const;
};

// The array `name`, whose first axis is the outputs, and `name`_bias if it is `biased`.
Dense read_dense(Container& file, const std::string& name, const Shape& shape, bool biased = true);

// The value of one unit, for which some weights fit 16 bits and are no longer than `length`.
float unit_of(const float* row, size_t inputs, float length);

// A matrix in 16 bits.
class PackedPairs {
 public:
  PackedPairs() = default;
  // Each row has a scale and a bias.
  PackedPairs(const std::vector<int16_t>& rows, size_t block, std::vector<float> scales,
              std::vector<float> bias);
  // `longest` limits the length, in units, of each of the `taps` equal parts of a row.
  // `input_unit` is folded into the scales.
  static PackedPairs rounded(const Dense& dense, size_t block, float longest, size_t taps = 1,
                             float input_unit = 1);

  kernels::IntegerMatrix view() const {
    return {pairs_.data(), scale_.data(), bias_.data(), bias_.size()};
  }

 private:
  std::vector<uint32_t, CacheLineAllocator<uint32_t>> pairs_;
  std::vector<float> scale_, bias_;
};

// A matrix that all bins or bands share. It writes a whole number of blocks of rows.
class Matrix {
 public:
  Matrix() = default;

  static Matrix of_floats(const Dense& dense);
  // For taps from kernels::quantise. If they are all alike, their number allows finer weights. If
  // they leave their units out, `input_unit` stands for them.
  static Matrix of_integers(const Dense& dense, size_t taps = 1, float input_unit = 1);

  void multiply(const kernels::Product& product) const;

 private:
  std::vector<float> floats_, bias_;  // empty if it has integers
  PackedPairs integers_;
};

}  // namespace unpan::weights
