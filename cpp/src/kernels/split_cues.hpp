// What the network of split is told about a frame. python/unpan/reference/split_alignment.py and
// split_cues.py are the twins. Every row has a vector of zeros on both sides.
#pragma once

#include <cstddef>

#include "kernels/split_layout.hpp"
#include "simd/spectrum.hpp"

namespace unpan::kernels {

// Each band's vote on the channels' phase difference. `scratch` is three rows of cells.
template <class Isa>
void vote_on_phase(Isa, const StereoSpectrum& grid, Rows scratch, Spectrum votes);

// scores[n] and scores[kLags + n] are how well the votes fit lag n and lag -n. `turns` holds the
// cosines of each band's turn at each lag, and then the sines.
template <class Isa>
void score_lags(Isa, const Spectrum (&votes)[split::kVoteFrames], const float* turns,
                float* scores);

// What the cues need of recent frames, newest first. The newest is written.
struct CueMemory {
  Rows powers[split::kLevelFrames];  // of cells: left, right, and a row that begins with their mean
  Rows phases[split::kPhaseFrames];  // of fine cells: left and right, real and imaginary
};

// Rows of bands. Cue c of a band's cell n is in row n * step + c.
struct CueRows {
  Rows channels[2];  // with a step of kCues
  Rows both;
  size_t step;
  Rows cells;  // with a step of kCellFacts
};

// A cell's direction, which is how far left and how far in phase it is, and its loudness.
enum CellFact { kBalance, kCoherence, kLoudness, kCellFacts };

constexpr size_t kCueScratchRows = 13 + 3 * split::kCues;

template <class Isa>
void find_cues(Isa, const StereoSpectrum& grid, const CueMemory& memory, Rows scratch,
               const CueRows& out);

}  // namespace unpan::kernels
