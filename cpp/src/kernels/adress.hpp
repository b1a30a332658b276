// ADRess (Barry et al. 2005) in closed form, and D-ADRess where sources are delayed.
#pragma once

#include "simd/spectrum.hpp"

namespace unpan::kernels {

struct AdressSubspaces {
  float steps;
  float half_width;      // in columns
  const float* centres;  // each source's own column
};

template <class Isa>
void adress(Isa, const Frame& frame, const AdressSubspaces& subspaces);

}  // namespace unpan::kernels
