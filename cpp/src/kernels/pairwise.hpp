// Two channels determine two sources exactly. N_j = b_j L - a_j R is the mix with source j
// cancelled, and if only i and j sound in a bin, then s_i = N_j / d_ij, with
// d_ij = a_i b_j - a_j b_i. These answers are averaged over all pairs, with weights
// (|d_ij|^2 / (E_i E_j))^2, where E is |N|^2 smoothed over three bins.
#pragma once

#include "dsp/spectrum.hpp"

namespace unpan::kernels {

// `powers` is scratch for |N|^2: a row per source, with a zero before and after its padded bins.

// Mono estimates, for sources with no delay.
template <class Isa>
void pairwise(Isa, const Frame& frame, Rows powers);

// Stereo estimates. At some frequencies delayed sources point the same way and no pair can explain
// the bin; what is left over is shared out, so that the stems still sum to the mix.
template <class Isa>
void pairwise_delayed(Isa, const Frame& frame, Rows powers);

}  // namespace unpan::kernels
