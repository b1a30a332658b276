// Redress by interpolation.
//
// The plane depends on a bin only through x = |L|^2 - |R|^2, y = 2 Re(L R*) and z = 2 |Im(L R*)|,
// and the solution scales with the bin's magnitude. So W = sqrt(q) F(u, v), where
// q = |x| + |y| + z, and (u, v) are a longitude and a latitude on the octahedron q = 1, which
// takes no arc tangent:
//   u = 1 + y / (|x| + |y|) where x >= 0, and 3 - y / (|x| + |y|) elsewhere;  v = z / q.
#pragma once

#include <cstddef>

#include "simd/spectrum.hpp"

namespace unpan::kernels {

constexpr size_t kSourcesPerNode = 4;

struct RedressGrid {
  // F at [group of sources][v_cells + 1][u_cells + 1][kSourcesPerNode]: one load serves four
  // sources, where a gather would serve one.
  const float* nodes;
  size_t u_cells, v_cells;
  size_t count;
};

template <class Isa>
void redress_lookup(Isa, const RedressGrid& grid, const StereoSpectrum& mix, size_t bins,
                    Rows magnitudes);

}  // namespace unpan::kernels
