#include "kernels/split_v1.hpp"
#include "simd/complex.hpp"
#include "simd/math.hpp"

namespace unpan::kernels::v1 {
namespace {

using namespace simd;
using namespace split;
using namespace split::v1;

using Kinds = Vec[kKinds];

// No sound network comes near it. It keeps the stems finite whatever a weights file holds.
constexpr float kMaxTerm = 80;

UNPAN_INLINE void softmax(Kinds& values) {
  Vec total{};
  for (Vec& value : values) total += value = exp(value);
  for (Vec& value : values) value /= total;
}

UNPAN_INLINE void centre_and_scale(Kinds& values, Vec scale) {
  Vec total{};
  for (const Vec& value : values) total += value;
  for (Vec& value : values) value = (value - total * (1.0F / kKinds)) * scale;
}

}  // namespace

template <>
void make_filters(Target, Rows terms, const float* balance) {
  for (size_t band = 0; band < kBands; band += kLanes) {
    const auto row = [&](size_t index) { return terms.data + index * terms.stride + band; };
    Kinds values[kFilterTerms];
    for (size_t index = 0; index < kFilterTerms * kKinds; ++index) {
      values[index / kKinds][index % kKinds] = clamp(load(row(index)), -kMaxTerm, kMaxTerm);
    }
    auto& [mid, side, mid_from_side, side_from_mid] = values;
    softmax(mid);
    softmax(side);
    centre_and_scale(mid_from_side, load(balance + band));
    centre_and_scale(side_from_mid, load(balance + band));
    for (size_t k = 0; k < kKinds; ++k) {
      const Vec same = mid[k] + side[k], opposite = mid[k] - side[k];
      const Vec tilt = mid_from_side[k] + side_from_mid[k];
      const Vec turn = side_from_mid[k] - mid_from_side[k];
      store(row(4 * k), 0.5F * (same + tilt));
      store(row(4 * k + 1), 0.5F * (opposite + turn));
      store(row(4 * k + 2), 0.5F * (opposite - turn));
      store(row(4 * k + 3), 0.5F * (same - tilt));
    }
  }
}

// A vector may run past its cell, into bins that the next cell then writes over.
template <>
void apply_filters(Target, const CellFilters& cells, const Frame& frame) {
  const size_t stride = cells.filters.stride;
  for (size_t j = 0; j < frame.count; ++j) {
    const StereoSpectrum mix = frame.mix, stem = frame.stems[j];
    for (size_t c = 0; c < kCells; ++c) {
      const float* filter =
          cells.filters.data + 4 * j * stride + c % kBandCells * cells.cell_stride + c / kBandCells;
      const float gains[] = {filter[0], filter[stride], filter[2 * stride], filter[3 * stride]};
      for (size_t bin = cells.edges[c]; bin < cells.edges[c + 1]; bin += kLanes) {
        const Complex left = load(mix.left, bin), right = load(mix.right, bin);
        store(stem.left, bin, gains[0] * left + gains[1] * right);
        store(stem.right, bin, gains[2] * left + gains[3] * right);
      }
    }
  }
}

}  // namespace unpan::kernels::v1
