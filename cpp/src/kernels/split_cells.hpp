// Between bins, cells and bands. For kernel sources only.
#pragma once

#include "kernels/split_grid.hpp"
#include "kernels/split_layout.hpp"
#include "simd/shuffle.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

constexpr float kFloor = 1e-6F;  // of the level: anything quieter is silence
constexpr float kMinLevel = 1e-24F;

// One bin of two spectra, real and imaginary. The grid's bins lie at no regular step in the
// frame's, so vectors run across these four and not along the spectrum.
using Quad = float __attribute__((vector_size(4 * sizeof(float)), aligned(sizeof(float))));

UNPAN_INLINE Quad on_grid(const GridTaps& grid, const Quad* bins, size_t at) {
  const float* weights = grid.weights + at * grid.taps;
  bins += grid.first[at];
  Quad sum = weights[0] * bins[0];
  for (size_t n = 1; n < grid.taps; ++n) sum += weights[n] * bins[n];
  return sum;
}

template <size_t kCount>
struct Vecs {
  Vec at[kCount];
};

// The sums over a vector of cells, each of kWidth bins from `bin` on.
template <size_t kWidth, size_t kCount, class Terms>
UNPAN_INLINE Vecs<kCount> sum_narrow(const Terms& terms, size_t bin) {
  if constexpr (kWidth == 1) {
    return terms(bin);
  } else {
    Vecs<kCount> low = sum_narrow<kWidth / 2, kCount>(terms, bin);
    const Vecs<kCount> high = sum_narrow<kWidth / 2, kCount>(terms, bin + kWidth / 2 * kLanes);
#pragma GCC unroll 8
    for (size_t n = 0; n < kCount; ++n) {
      low.at[n] = shuffle<EveryOther<0>>(low.at[n], high.at[n]) +
                  shuffle<EveryOther<1>>(low.at[n], high.at[n]);
    }
    return low;
  }
}

// Fills kCount rows with the sums of terms(bin) over each cell of the first kRuns runs.
template <size_t kCount, size_t kRuns, size_t kRun = 0, class Terms>
UNPAN_INLINE void sum_over_cells(const Terms& terms, Rows out, size_t cell = 0, size_t bin = 0) {
  if constexpr (kRun < kRuns) {
    constexpr size_t kWidth = split::kCellRuns[kRun].width;
    for (const size_t end = cell + split::kCellRuns[kRun].cells; cell < end;) {
      if constexpr (kWidth < kMaxLanes) {
        const Vecs<kCount> sums = sum_narrow<kWidth, kCount>(terms, bin);
#pragma GCC unroll 8
        for (size_t n = 0; n < kCount; ++n) store(row(out, n) + cell, sums.at[n]);
        cell += kLanes;
        bin += kLanes * kWidth;
      } else {
        Vecs<kCount> sums{};
        for (const size_t last = bin + kWidth; bin < last; bin += kLanes) {
          const Vecs<kCount> more = terms(bin);
#pragma GCC unroll 8
          for (size_t n = 0; n < kCount; ++n) sums.at[n] += more.at[n];
        }
#pragma GCC unroll 8
        for (size_t n = 0; n < kCount; ++n) row(out, n)[cell] = sum(sums.at[n]);
        ++cell;
      }
    }
    sum_over_cells<kCount, kRuns, kRun + 1>(terms, out, cell, bin);
  }
}

using BandVecs = Vecs<split::kBandCells>;

// A row of cells, as a row of bands for each place in a band.
UNPAN_INLINE void cells_to_bands(const float* cells, Rows out) {
  constexpr size_t kHalf = split::kBandCells / 2;
  for (size_t band = 0; band < split::kBands; band += kLanes) {
    BandVecs values, next;
#pragma GCC unroll 8
    for (Vec& value : values.at) value = load((cells += kLanes) - kLanes);
#pragma GCC unroll 3
    for (size_t size = 1; size < split::kBandCells; size *= 2, values = next) {
#pragma GCC unroll 4
      for (size_t n = 0; n < kHalf; ++n) {
        next.at[n] = shuffle<EveryOther<0>>(values.at[2 * n], values.at[2 * n + 1]);
        next.at[n + kHalf] = shuffle<EveryOther<1>>(values.at[2 * n], values.at[2 * n + 1]);
      }
    }
#pragma GCC unroll 8
    for (size_t n = 0; n < split::kBandCells; ++n) store(row(out, n) + band, values.at[n]);
  }
}

// The reverse.
UNPAN_INLINE void bands_to_cells(Rows in, float* cells) {
  constexpr size_t kHalf = split::kBandCells / 2;
  for (size_t band = 0; band < split::kBands; band += kLanes) {
    BandVecs values, next;
#pragma GCC unroll 8
    for (size_t n = 0; n < split::kBandCells; ++n) values.at[n] = load(row(in, n) + band);
#pragma GCC unroll 3
    for (size_t size = 1; size < split::kBandCells; size *= 2, values = next) {
#pragma GCC unroll 4
      for (size_t n = 0; n < kHalf; ++n) {
        const VecPair both = interleave(values.at[n], values.at[n + kHalf]);
        next.at[2 * n] = both.first;
        next.at[2 * n + 1] = both.second;
      }
    }
#pragma GCC unroll 8
    for (const Vec& value : values.at) store((cells += kLanes) - kLanes, value);
  }
}

}  // namespace
}  // namespace unpan::kernels
