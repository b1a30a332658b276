#include "split/spectrum_matrix.hpp"

#include <cmath>

#include "kernels/split_layout.hpp"
#include "kernels/split_network.hpp"
#include "simd/isa.hpp"

namespace unpan::split {

SpectrumMatrix::SpectrumMatrix(weights::Container& file, const std::string& name, size_t units,
                               Direction direction, Arithmetic arithmetic)
    : rectify_(direction == Direction::kFromCells), integer_(arithmetic == Arithmetic::kInteger) {
  inputs_ = rectify_ ? kCells : units;
  const auto in_file = [](size_t cell) { return cell % kBands * kBandCells + cell / kBands; };
  const weights::Dense dense = read_dense(file, name, {rectify_ ? units : kCells, inputs_});
  const float length = integer_ ? kernels::kWeightLength : INFINITY;
  pairs_ = weights::PackedPairs::rounded(
      rectify_ ? dense.with_inputs(in_file) : dense.with_outputs(in_file), kernels::kSpectrumBlock,
      length);
}

void SpectrumMatrix::multiply(Rows in, Rows out, size_t views) const {
  const kernels::VectorProduct product{in, out, inputs_, views, rectify_};
  simd::dispatch([&](auto isa) {
    if (integer_) return kernels::quantise_and_multiply_vectors(isa, pairs_.view(), product);
    kernels::multiply_vectors(isa, pairs_.view(), product);
  });
}

}  // namespace unpan::split
