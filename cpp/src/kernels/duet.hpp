// DUET's demixing (Yilmaz and Rickard 2004): each bin goes to the source whose direction is
// nearest, as the mixture's component along that direction.
#pragma once

#include "simd/spectrum.hpp"

namespace unpan::kernels {

template <class Isa>
void duet(Isa, const Frame& frame);

}  // namespace unpan::kernels
