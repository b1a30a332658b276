// Two channels determine two sources exactly. N_j = b_j L - a_j R is the mix with source j
// cancelled, and if only i and j sound in a bin, then s_i = N_j / d_ij, with
// d_ij = a_i b_j - a_j b_i. These answers are averaged over all pairs, with weights
// |d_ij|^4 q_i q_j, where q is a source's presence.
//
// A first pass takes q = 1 / E^2, where E is |N|^2 smoothed over three bins. A second takes
// q = v / E, where v is the first pass's level in the last frames times its level in the bins
// around.
#pragma once

#include <cstddef>
#include <cstdint>

#include "simd/spectrum.hpp"

namespace unpan::kernels {

constexpr size_t kPairwiseHistory = 7;  // with this frame, about as long as a note

// `rows` has this many. They are kept from frame to frame, which `number` counts, and have zeros on
// either side.
constexpr size_t pairwise_rows(size_t sources) {
  return (2 + kPairwiseHistory) * sources + 3 + kPairwiseHistory;
}

// Stereo estimates. At some frequencies delayed sources point the same way and no pair can explain
// the bin; what is left over is shared out, so that the stems still sum to the mix.
template <class Isa>
void pairwise_delayed(Isa, const Frame& frame, uint64_t number, Rows rows);

// The same with the guard of pairwise_guard.hpp, where `diffuse` is the least share of its mask.
// Returns whether the stems are stereo: they are mono unless `delayed` or the guard has acted.
template <class Isa>
bool guarded_pairwise(Isa, const Frame& frame, uint64_t number, Rows rows, bool delayed,
                      float diffuse);

}  // namespace unpan::kernels
