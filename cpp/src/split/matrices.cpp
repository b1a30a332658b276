#include "split/matrices.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/split_layout.hpp"
#include "simd/isa.hpp"

namespace unpan::split {
namespace {

// The value of one unit, for which the row's weights fit 16 bits and its sums 32.
float unit_of(const float* row, size_t inputs, Arithmetic arithmetic) {
  float largest = 1e-9F;
  double squares = 0;
  for (size_t i = 0; i < inputs; ++i) {
    largest = std::max(largest, std::abs(row[i]));
    squares += double{row[i]} * row[i];
  }
  const auto by_length = static_cast<float>(std::sqrt(squares) / kernels::kWeightLength);
  return std::max(largest / INT16_MAX, arithmetic == Arithmetic::kInteger ? by_length : 0);
}

// Each gives the file's index for an index in memory.
using Order = size_t(size_t);
size_t same_order(size_t index) { return index; }
size_t cell_order(size_t index) { return index % kBands * kBandCells + index / kBands; }

struct Packing {
  size_t block;
  Arithmetic arithmetic;
  Order *output_at = same_order, *input_at = same_order;
};

// Fills `pairs` as [block of outputs][pair of inputs][output], and returns each output's unit.
std::vector<float> pack(const std::vector<float>& rows, size_t outputs, const Packing& packing,
                        Pairs& pairs) {
  const size_t inputs = rows.size() / outputs, length = (inputs + 1) / 2, block = packing.block;
  pairs.resize(outputs * length + kernels::kPrefetchAhead);
  std::vector<float> units;
  for (size_t o = 0; o < outputs; ++o) {
    const float* row = &rows[packing.output_at(o) * inputs];
    const float unit = units.emplace_back(unit_of(row, inputs, packing.arithmetic));
    uint32_t* column = &pairs[(o - o % block) * length + o % block];
    for (size_t i = 0; i < inputs; ++i) {
      const auto whole = static_cast<uint16_t>(std::lround(row[packing.input_at(i)] / unit));
      column[i / 2 * block] |= uint32_t{whole} << 16 * (i % 2);
    }
  }
  return units;
}

}  // namespace

BandMatrix::BandMatrix(weights::Container& file, const std::string& name, size_t outputs,
                       size_t inputs, Arithmetic arithmetic, float unit) {
  if (arithmetic == Arithmetic::kFloat) {
    dense_ = read_dense(file, name, {outputs, inputs});
    return;
  }
  const Packing packing{kernels::kIntegerBlock, arithmetic};
  scale_ = pack(file.floats(name, {outputs, inputs}), outputs, packing, pairs_);
  for (float& scale : scale_) scale *= unit;
  dense_.bias = file.floats(name + "_bias", {outputs});
}

kernels::Product BandMatrix::product(Taps taps, Rows out, Rows offset) const {
  return {dense_.matrix.data(),
          dense_.bias.data(),
          dense_.bias.size(),
          taps.begin(),
          taps.size(),
          out,
          false,
          offset,
          {}};
}

void BandMatrix::multiply(Taps taps, Rows out, Rows offset, const float* units) const {
  simd::dispatch([&](auto isa) {
    if (pairs_.empty()) return kernels::multiply(isa, product(taps, out, offset), kBands);
    kernels::multiply_integers(isa, {pairs_.data(), scale_.data(), dense_.bias.data(),
                                     scale_.size(), taps.begin(), taps.size(), units, offset, out});
  });
}

void BandMatrix::add_and_rectify(Taps taps, Rows rows) const {
  kernels::Product sum = product(taps, rows, rows);
  sum.rectify = true;
  simd::dispatch([&](auto isa) { kernels::multiply(isa, sum, kBands); });
}

SpectrumMatrix::SpectrumMatrix(weights::Container& file, const std::string& name, size_t units,
                               Direction direction, Arithmetic arithmetic)
    : rectify_(direction == Direction::kFromCells), integer_(arithmetic == Arithmetic::kInteger) {
  const size_t outputs = rectify_ ? units : kCells;
  inputs_ = rectify_ ? kCells : units;
  Packing packing{kernels::kPackedBlock, arithmetic};
  (rectify_ ? packing.input_at : packing.output_at) = cell_order;
  scale_ = pack(file.floats(name, {outputs, inputs_}), outputs, packing, pairs_);
  const std::vector<float>& bias = file.floats(name + "_bias", {outputs});
  for (size_t o = 0; o < outputs; ++o) bias_.push_back(bias[packing.output_at(o)]);
}

void SpectrumMatrix::multiply(const float* in, float* scratch, float* out) const {
  const kernels::PackedMatrix matrix{pairs_.data(), scale_.data(), bias_.data(), bias_.size(),
                                     inputs_};
  simd::dispatch([&](auto isa) {
    if (integer_) return kernels::multiply_packed_integers(isa, matrix, in, scratch, rectify_, out);
    kernels::multiply_packed(isa, matrix, in, rectify_, out);
  });
}

}  // namespace unpan::split
