// The evidence for a source at each pan in one frame. locate/salience.hpp explains salience.
#pragma once

#include <cstddef>

#include "simd/spectrum.hpp"

namespace unpan::kernels {

// Whole vectors of columns, over the pans in phase and this many columns before them.
constexpr size_t kSalienceColumns = 128, kSalienceMargin = 14;

// `votes` has `levels` rows, the purest last, and two more columns on either side. It adds to
// `heights` the logarithms of the blurred votes of each level and the purer ones, over a floor that
// starts at `floor` and falls.
template <class Isa>
void add_log_votes(Isa, Rows votes, size_t levels, float floor, float* heights);

// Adds `gain` times how far each height stands over those around it, if it does. `heights` has
// kSalienceMargin columns more on either side.
template <class Isa>
void add_prominence(Isa, const float* heights, float gain, float* salience);

}  // namespace unpan::kernels
