#include "kernels/split_cells.hpp"
#include "simd/complex.hpp"

namespace unpan::kernels {

template <>
void read_on_grid(Target, const StereoSpectrum& mix, const GridTaps& grid, float* scratch,
                  const StereoSpectrum& out) {
  if (grid.taps == 1 && grid.bins == split::kGridBins) {  // bin for bin
    for (size_t k = 0; k < split::kGridBins; k += kLanes) {
      const Vec weight = kGridHeadroom * load(grid.weights + k);
      store(out.left, k, weight * load(mix.left, k));
      store(out.right, k, weight * load(mix.right, k));
    }
    return;
  }
  auto* bins = reinterpret_cast<Quad*>(scratch);
  const Spectrum left = mix.left, right = mix.right;
  for (size_t k = 0; k < grid.bins; ++k) {
    bins[k] = kGridHeadroom * Quad{left.re[k], left.im[k], right.re[k], right.im[k]};
  }
  const StereoSpectrum to = out;
  for (size_t k = 0; k < split::kGridBins; ++k) {
    const Quad bin = on_grid(grid, bins, k);
    to.left.re[k] = bin[0];
    to.left.im[k] = bin[1];
    to.right.re[k] = bin[2];
    to.right.im[k] = bin[3];
  }
}

template <>
void turn_bins(Target, Spectrum bins, Spectrum turns) {
  for (size_t k = 0; k < split::kGridBins; k += kLanes) {
    store(bins, k, load(bins, k) * load(turns, k));
  }
}

}  // namespace unpan::kernels
