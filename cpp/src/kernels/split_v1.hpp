// The cues and filters of version 1 networks. python/unpan/reference/split_v1.py is their twin.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/split_grid.hpp"
#include "kernels/split_layout.hpp"
#include "simd/spectrum.hpp"

namespace unpan::kernels::v1 {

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

}  // namespace unpan::kernels::v1
