// Where each kind sits, and the filters that follow from it. The twins are
// python/unpan/reference/split_positions.py and split_filter.py.
//
// Rows are of bands unless a comment says otherwise, and "cells" is those of kernels::CueRows.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/split_layout.hpp"
#include "simd/spectrum.hpp"

namespace unpan::kernels {

// A position is two numbers, and is found from three sums: each takes a row for each kind.
constexpr size_t kPositionSums = 3;

struct PositionInputs {
  size_t kinds;
  Rows logits[2];  // the first stage's, for left and right: [cell in its band][kind]
  Rows cells;
  Rows sums[split::kPositionFrames];  // newest first. The newest is written
};

// Fills in each kind's cues in `cell_cues`, whose other cues are there already, and `band_cues`,
// which begins with the positions. `scratch` is like one frame's sums, amid zeros.
template <class Isa>
void locate_kinds(Isa, const PositionInputs& in, Rows scratch, Rows cell_cues, Rows band_cues);

// A filter has these rows for the mix, and then kStemTerms for each stem.
constexpr size_t kMixTerms = 2;
constexpr size_t kStemTerms = 3;

// For one cell of each band.
struct FilterInputs {
  size_t kinds;
  Rows controls;  // the second stage's: [control][kind]
  Rows cells, cell_cues, band_cues;
  const unsigned* stems;  // each a set of kinds
  size_t stem_count;
};

template <class Isa>
void design_filters(Isa, const FilterInputs& in, Rows terms);

// `terms` has `count` rows for each cell of a band. Each term becomes a row of cells.
template <class Isa>
void terms_by_cell(Isa, Rows terms, size_t count, Rows out);

struct CellFilters {
  Rows terms;             // of cells
  const uint32_t* cells;  // of each bin
  Spectrum turns;         // that align the right channel, or null
};

template <class Isa>
void apply_filters(Isa, const CellFilters& filters, const Frame& frame);

}  // namespace unpan::kernels
