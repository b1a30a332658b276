// The loops of splitting by kind. python/unpan/reference/split*.py are their twins.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/split_layout.hpp"
#include "simd/spectrum.hpp"

namespace unpan::kernels {

// Bin g of the grid is the sum of weights[g * taps + n] times bin first[g] + n of the frame.
struct GridTaps {
  const uint32_t* first;
  const float* weights;
  size_t taps;
  size_t bins;  // that the frame must supply
};

// Sums over each cell, and the mid at the fine cells. Each row has a vector of zeros on both sides.
struct CellSums {
  float *power, *side_power;
  Spectrum cross;  // mid times the conjugate of side
  Spectrum mid;    // one bin past the fine cells
};

// `scratch` holds 4 * grid.bins floats.
template <class Isa>
void sum_cells(Isa, const StereoSpectrum& mix, const GridTaps& grid, float* scratch,
               const CellSums& sums);

// What the cues need of recent frames, newest first. The newest phase is written.
struct CueMemory {
  const float* power[split::kLevelFrames];
  Spectrum phase[split::kPhaseFrames];
};

// A row of cells for each cue. `scratch` is two more, with zeros on both sides.
template <class Isa>
void cell_cues(Isa, const CellSums& sums, const CueMemory& memory, Rows scratch, Rows cues);

// In the network, each channel is a row of bands.

// Scales each band's channels to unit mean square.
template <class Isa>
void normalise_bands(Isa, Rows in, size_t channels, Rows out);

// Multiplies each of the first `channels` rows by the rectified row that many further on.
template <class Isa>
void gate_rows(Isa, Rows rows, size_t channels);

// A matrix that meets one vector a frame costs only the time to fetch it, so it is kept in 16 bits.
// It is stored as [block of outputs][pair of inputs][output], each pair's first in the low half.
constexpr size_t kPackedBlock = 32;
// The hardware stops prefetching at each page, so the loop asks for this many pairs ahead.
constexpr size_t kPrefetchAhead = 512;

struct PackedMatrix {
  const uint32_t* pairs;  // with room for kPrefetchAhead more
  const float* scale;     // for each output, of a number whose 16 bits are the high ones
  const float* bias;
  size_t outputs, inputs;
};

template <class Isa>
void multiply_packed(Isa, const PackedMatrix& matrix, const float* in, bool rectify, float* out);

// From rows [term][kind] of the network's output to rows [kind][left from left, left from right,
// right from left, right from right], in place.
template <class Isa>
void make_filters(Isa, Rows terms, const float* balance);

// The filters of cell c begin at filters[c / kBandCells + c % kBandCells * cell_stride], and stem j
// has four rows from row 4 * j. The cell covers the bins from edges[c] to edges[c + 1].
struct CellFilters {
  Rows filters;
  size_t cell_stride;
  const uint32_t* edges;
};

template <class Isa>
void apply_filters(Isa, const CellFilters& cells, const Frame& frame);

}  // namespace unpan::kernels
