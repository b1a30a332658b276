#include "kernels/split_cells.hpp"
#include "kernels/split_v1.hpp"
#include "simd/complex.hpp"
#include "simd/math.hpp"

namespace unpan::kernels::v1 {
namespace {

using namespace simd;
using namespace split;

constexpr ptrdiff_t kContrastReach = 4;  // cells on either side

// Fills `usual` with each cell's recent mean power, and returns the mean of those.
UNPAN_INLINE float recent_level(const CueMemory& memory, float* usual) {
  Vec total{};
  for (size_t c = 0; c < kCells; c += kLanes) {
    Vec mean{};
    for (const float* power : memory.power) mean += load(power + c) * (1.0F / kLevelFrames);
    store(usual + c, mean);
    total += mean * (1.0F / kCells);
  }
  return sum(total) + kMinLevel;
}

UNPAN_INLINE void phase_cues(Spectrum mid, const CueMemory& memory, float floor, Rows cues) {
  for (size_t c = 0; c < kFineCells; c += kLanes) {
    const Complex below{load(mid.re + c - 1), load(mid.im + c - 1)};
    const Complex here = load(mid, c), above = load(mid, c + 1);
    const Complex phase = (1 / sqrt(norm(here) + floor)) * here;
    store(memory.phase[0], c, phase);
    const Complex back = conj(load(memory.phase[1], c));
    const Complex bend = phase * load(memory.phase[2], c) * (back * back);
    const Vec scale = 2 / (norm(below) + norm(here) + norm(above) + floor);
    store(cues.data + c, bend.re);
    store(cues.data + cues.stride + c, bend.im);
    store(cues.data + 2 * cues.stride + c, ((above + below) * conj(here)).re * scale);
    store(cues.data + 3 * cues.stride + c, ((above - below) * conj(here)).im * scale);
  }
}

}  // namespace

template <>
void sum_cells(Target, const StereoSpectrum& mix, const GridTaps& grid, float* scratch,
               const CellSums& sums) {
  auto* bins = reinterpret_cast<Quad*>(scratch);
  const Spectrum left = mix.left, right = mix.right;
  for (size_t k = 0; k < grid.bins; ++k) {
    bins[k] = kGridHeadroom * Quad{left.re[k] + right.re[k], left.im[k] + right.im[k],
                                   left.re[k] - right.re[k], left.im[k] - right.im[k]};
  }
  size_t cell = 0, at = 0;
  for (const CellRun& run : kCellRuns) {
    for (const size_t last = cell + run.cells; cell < last; ++cell) {
      Quad squares{}, products{};
      for (const size_t end = at + run.width; at < end; ++at) {
        const Quad bin = on_grid(grid, bins, at);
        squares += bin * bin;
        products += Quad{bin[0], bin[1], bin[1], bin[0]} * Quad{bin[2], bin[3], bin[2], bin[3]};
        if (at > kFineCells) continue;
        sums.mid.re[at] = bin[0];
        sums.mid.im[at] = bin[1];
      }
      sums.side_power[cell] = squares[2] + squares[3];
      sums.power[cell] = squares[0] + squares[1] + sums.side_power[cell];
      sums.cross.re[cell] = products[0] + products[1];
      sums.cross.im[cell] = products[2] - products[3];
    }
  }
}

template <>
void cell_cues(Target, const CellSums& sums, const CueMemory& memory, Rows scratch, Rows cues) {
  float *usual = scratch.data, *floored = scratch.data + scratch.stride;
  const float level = recent_level(memory, usual), floor = kFloor * level;
  for (size_t c = 0; c < kCells; c += kLanes) store(floored + c, load(sums.power + c) + floor);
  for (size_t c = 0; c < kCells; c += kLanes) {
    const Vec power = load(floored + c), per_power = 1 / power;
    Vec around{};
    for (ptrdiff_t n = -kContrastReach; n <= kContrastReach; ++n) around += load(floored + c + n);
    const Vec values[] = {0.3F * log(power / level) + 0.6F,
                          0.5F * log(power / (load(usual + c) + floor)),
                          0.8F * log(power / around * float{2 * kContrastReach + 1}),
                          3 * sqrt(load(sums.side_power + c) * per_power) - 1,
                          3 * load(sums.cross.re + c) * per_power,
                          4 * abs(load(sums.cross.im + c)) * per_power};
    float* next = cues.data + c;
    for (const Vec& value : values) {
      store(next, value);
      next += cues.stride;
    }
  }
  phase_cues(sums.mid, memory, floor,
             {cues.data + (split::v1::kCues - 4) * cues.stride, cues.stride});
}

}  // namespace unpan::kernels::v1
