#include "kernels/redress_lookup.hpp"

#include "simd/complex.hpp"
#include "simd/shuffle.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

// Cells are found for a run of bins before any is read, so that the reads' cache misses overlap.
constexpr size_t kRunVectors = 8;

struct Cells {
  int32_t offsets[kLanes];  // of each bin's first corner, in floats
  Vec u, v;                 // its place within the cell, from 0 to 1
  Vec scale;
};

UNPAN_INLINE void find_cells(const RedressGrid& grid, Complex left, Complex right, Cells& cells) {
  const auto u_cells = static_cast<float>(grid.u_cells);
  const auto v_cells = static_cast<float>(grid.v_cells);
  const Complex cross = 2 * (left * conj(right));
  const Vec x = norm(left) - norm(right);
  const Vec girth = abs(x) + abs(cross.re);
  const Vec q = girth + abs(cross.im);
  const Vec side = cross.re / girth;
  // Clamping also turns the 0 / 0 of a silent bin into a valid place.
  const Vec u = clamp((x >= 0 ? 1 + side : 3 - side) * (u_cells / 4), 0, u_cells);
  const Vec v = clamp(abs(cross.im) / q * v_cells, 0, v_cells);
  const Vec column = min(to_float(truncate(u)), splat(u_cells - 1));
  const Vec row = min(to_float(truncate(v)), splat(v_cells - 1));
  const Ints offsets = truncate((row * (u_cells + 1) + column) * float{kSourcesPerNode});
  __builtin_memcpy(cells.offsets, &offsets, sizeof offsets);
  cells.u = u - column;
  cells.v = v - row;
  cells.scale = sqrt(q);
}

// The nodes of bins 0, 4, 8, ... of a vector, side by side.
UNPAN_INLINE Vec load_nodes(const float* nodes, const int32_t* offsets) {
#if UNPAN_LANES == 16
  Vec joined = _mm512_maskz_broadcast_f32x4(0xffff, _mm_loadu_ps(nodes + offsets[0]));
  joined = _mm512_mask_broadcast_f32x4(joined, 0x00f0, _mm_loadu_ps(nodes + offsets[4]));
  joined = _mm512_mask_broadcast_f32x4(joined, 0x0f00, _mm_loadu_ps(nodes + offsets[8]));
  return _mm512_mask_broadcast_f32x4(joined, 0xf000, _mm_loadu_ps(nodes + offsets[12]));
#elif UNPAN_LANES == 8
  return _mm256_set_m128(_mm_loadu_ps(nodes + offsets[4]), _mm_loadu_ps(nodes + offsets[0]));
#else
  return load(nodes + offsets[0]);
#endif
}

// Lanes kFirst, kFirst + 4, ..., each repeated across its node.
template <size_t kFirst>
struct AcrossNode {
  static constexpr size_t source(size_t i) {
    return i / kSourcesPerNode * kSourcesPerNode + kFirst;
  }
};

template <size_t kFirst>
UNPAN_INLINE Vec interpolate(const float* nodes, size_t row_floats, const Cells& cells) {
  const Vec u = shuffle<AcrossNode<kFirst>>(cells.u, cells.u);
  const auto along_row = [&](const float* row) {
    const Vec near = load_nodes(row, cells.offsets + kFirst);
    return near + u * (load_nodes(row + kSourcesPerNode, cells.offsets + kFirst) - near);
  };
  const Vec lower = along_row(nodes);
  const Vec upper = along_row(nodes + row_floats);
  return lower + shuffle<AcrossNode<kFirst>>(cells.v, cells.v) * (upper - lower);
}

UNPAN_INLINE void look_up(const RedressGrid& grid, const Cells& cells, Rows magnitudes) {
  const size_t row_floats = (grid.u_cells + 1) * kSourcesPerNode;
  const float* nodes = grid.nodes;
  for (size_t first = 0; first < grid.count; first += kSourcesPerNode) {
    Vec values[] = {
        interpolate<0>(nodes, row_floats, cells), interpolate<1>(nodes, row_floats, cells),
        interpolate<2>(nodes, row_floats, cells), interpolate<3>(nodes, row_floats, cells)};
    transpose_quads(values);  // from four sources a bin to one source a vector
#pragma GCC unroll 4
    for (size_t j = 0; j < kSourcesPerNode; ++j) {
      if (first + j == grid.count) break;
      store(magnitudes.data + (first + j) * magnitudes.stride, values[j] * cells.scale);
    }
    nodes += (grid.v_cells + 1) * row_floats;
  }
}

}  // namespace

template <>
void redress_lookup(Target, const RedressGrid& grid, const StereoSpectrum& mix, size_t bins,
                    Rows magnitudes) {
  const RedressGrid local = grid;  // stores cannot alias a copy
  Cells run[kRunVectors];
  for (size_t first = 0; first < bins; first += kRunVectors * kLanes) {
    size_t vectors = 0;
    for (size_t bin = first; vectors < kRunVectors && bin < bins; bin += kLanes) {
      find_cells(local, load(mix.left, bin), load(mix.right, bin), run[vectors++]);
    }
    for (size_t v = 0; v < vectors; ++v) {
      look_up(local, run[v], {magnitudes.data + first + v * kLanes, magnitudes.stride});
    }
  }
}

}  // namespace unpan::kernels
