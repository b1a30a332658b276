#include "weights/matrix.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "simd/isa.hpp"

namespace unpan::weights {
namespace {

using kernels::kOutputBlock;

Dense in_whole_blocks(Dense dense) {
  const size_t inputs = dense.inputs();
  dense.bias.resize((dense.outputs() + kOutputBlock - 1) / kOutputBlock * kOutputBlock);
  dense.rows.resize(dense.outputs() * inputs);
  return dense;
}

}  // namespace

Dense Dense::with_outputs(const Order& order) const {
  Dense sorted = *this;
  for (size_t o = 0; o < outputs(); ++o) {
    std::copy_n(&rows[order(o) * inputs()], inputs(), &sorted.rows[o * inputs()]);
    sorted.bias[o] = bias[order(o)];
  }
  return sorted;
}

Dense Dense::with_inputs(const Order& order) const {
  Dense sorted = *this;
  for (size_t i = 0, count = inputs(); i < count; ++i) {
    const size_t from = order(i);
    for (size_t at = 0; at < rows.size(); at += count) sorted.rows[at + i] = rows[at + from];
  }
  return sorted;
}

Dense read_dense(Container& file, const std::string& name, const Shape& shape, bool biased) {
  Dense dense{file.floats(name, shape), std::vector<float>(shape[0])};
  if (biased) dense.bias = file.floats(name + "_bias", {shape[0]});
  return dense;
}

float unit_of(const float* row, size_t inputs, float length) {
  float largest = 1e-9F;
  double squares = 0;
  for (size_t i = 0; i < inputs; ++i) {
    largest = std::max(largest, std::abs(row[i]));
    squares += double{row[i]} * row[i];
  }
  return std::max(largest / INT16_MAX, static_cast<float>(std::sqrt(squares) / length));
}

PackedPairs::PackedPairs(const std::vector<int16_t>& rows, size_t block, std::vector<float> scales,
                         std::vector<float> bias)
    : scale_(std::move(scales)), bias_(std::move(bias)) {
  const size_t outputs = bias_.size(), inputs = rows.size() / outputs, pairs = (inputs + 3) / 4 * 2;
  pairs_.resize(outputs * pairs + kernels::kPrefetchAhead);
  for (size_t o = 0; o < outputs; ++o) {
    uint32_t* column = &pairs_[(o - o % block) * pairs + o % block];
    for (size_t i = 0; i < inputs; ++i) {
      const auto half = static_cast<uint16_t>(rows[o * inputs + i]);
      column[i / 2 * block] |= uint32_t{half} << 16 * (i % 2);
    }
  }
}

PackedPairs PackedPairs::rounded(const Dense& dense, size_t block, float longest, size_t taps,
                                 float input_unit) {
  const size_t inputs = dense.inputs();
  std::vector<int16_t> rows(dense.rows.size());
  std::vector<float> scales;
  for (size_t o = 0; o < dense.outputs(); ++o) {
    const float* row = &dense.rows[o * inputs];
    float unit = 0;
    for (size_t at = 0; at < inputs; at += inputs / taps) {
      unit = std::max(unit, unit_of(row + at, inputs / taps, longest));
    }
    scales.push_back(unit * input_unit);
    for (size_t i = 0; i < inputs; ++i) {
      rows[o * inputs + i] = static_cast<int16_t>(std::lround(row[i] / unit));
    }
  }
  return {rows, block, std::move(scales), dense.bias};
}

Matrix Matrix::of_floats(const Dense& dense) {
  const auto [rows, bias] = in_whole_blocks(dense);
  const size_t inputs = dense.inputs();
  Matrix matrix;
  matrix.bias_ = bias;
  matrix.floats_.resize(rows.size());
  for (size_t o = 0; o < bias.size(); ++o) {
    float* column = &matrix.floats_[(o - o % kOutputBlock) * inputs + o % kOutputBlock];
    for (size_t i = 0; i < inputs; ++i) column[i * kOutputBlock] = rows[o * inputs + i];
  }
  return matrix;
}

Matrix Matrix::of_integers(const Dense& dense, size_t taps, float input_unit) {
  Matrix matrix;
  matrix.integers_ = PackedPairs::rounded(in_whole_blocks(dense), kOutputBlock,
                                          kernels::kWeightLength, taps, input_unit);
  return matrix;
}

void Matrix::multiply(const kernels::Product& product) const {
  simd::dispatch([&](auto isa) {
    if (floats_.empty()) return kernels::multiply_integers(isa, integers_.view(), product);
    kernels::multiply_floats(isa, {floats_.data(), bias_.data(), bias_.size()}, product);
  });
}

}  // namespace unpan::weights
