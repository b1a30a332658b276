// The filter that separates talkers in a room, given their responses. kernels/room_model.hpp has
// the model.
#pragma once

#include <cstddef>

#include "limits.hpp"
#include "simd/spectrum.hpp"

namespace unpan::kernels {

// Who speaks in one bin is likely to speak in its neighbours, so a band of bins shares its priors.
constexpr size_t kRoomBand = 32;
constexpr float kLeastPrior = 0.02F;

// Four rows: each bin's power, then its direction.
template <class Isa>
void bin_directions(Isa, const StereoSpectrum& spectrum, size_t bins, Rows out);

constexpr size_t room_rows(size_t count) { return 4 + 4 * count; }

// `responses` has three rows for each talker, and `scratch` has room_rows with zeros around them.
template <class Isa>
void room_filter(Isa, const Frame& frame, Rows responses, Rows scratch);

}  // namespace unpan::kernels
