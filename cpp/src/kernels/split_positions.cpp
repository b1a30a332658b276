#include "kernels/split_positions.hpp"

#include "kernels/split_cells.hpp"
#include "kernels/split_cues.hpp"
#include "kernels/split_kinds.hpp"

namespace unpan::kernels {
namespace {

using namespace split;

constexpr ptrdiff_t kBandReach = 9;  // the mean's weights fall to nothing at this distance
constexpr float kPrior = 0.01F;      // the weight of "everywhere"

// Writes the cue of each kind's share, and sums the directions of the cells that it has to itself.
UNPAN_INLINE void sum_directions(const PositionInputs& in, size_t band, Rows cues, Rows sums) {
  const size_t kinds = in.kinds;
  Kinds totals[kPositionSums] = {};
  for (size_t cell = 0; cell < kBandCells; ++cell) {
    const auto fact = [&](size_t n) { return load(row(in.cells, cell * kCellFacts + n) + band); };
    Kinds masks[2];
    for (size_t side = 0; side < 2; ++side) {
      for (size_t k = 0; k < kinds; ++k) {
        masks[side][k] = bounded(load(row(in.logits[side], cell * kinds + k) + band));
      }
      softmax(masks[side], kinds);
    }
    for (size_t k = 0; k < kinds; ++k) {
      const Vec share = masks[1][k] + (masks[0][k] - masks[1][k]) * (1 + fact(kBalance)) / 2;
      const Vec weight = share * share * share * share * fact(kLoudness);
      store(row(cues, cell * (kCues + kKindCues * kinds) + kCues + k) + band, share_as_cue(share));
      totals[0][k] += weight;
      totals[1][k] += weight * fact(kBalance);
      totals[2][k] += weight * fact(kCoherence);
    }
  }
  for (size_t n = 0; n < kPositionSums; ++n) {
    for (size_t k = 0; k < kinds; ++k) store(row(sums, n * kinds + k) + band, totals[n][k]);
  }
}

UNPAN_INLINE Vec across_bands(const float* at) {
  Vec total = load(at);
#pragma GCC unroll 8
  for (ptrdiff_t n = 1; n < kBandReach; ++n) {
    total += (1 - static_cast<float>(n) / kBandReach) * (load(at - n) + load(at + n));
  }
  return total;
}

UNPAN_INLINE Direction mean_direction(const PositionInputs& in, size_t kind, size_t band) {
  Vec totals[kPositionSums] = {};
  for (size_t age = 0; age < kPositionFrames; ++age) {
    const float weight = 1 - static_cast<float>(age) * (1.0F / kPositionFrames);
#pragma GCC unroll 3
    for (size_t n = 0; n < kPositionSums; ++n) {
      totals[n] += weight * load(row(in.sums[age], n * in.kinds + kind) + band);
    }
  }
  return {totals[1] / (totals[0] + kPrior), totals[2] / (totals[0] + kPrior)};
}

UNPAN_INLINE Vec distance_as_cue(Direction a, Direction b) {
  return 0.4F * log(distance(a, b)) + 0.8F;
}

}  // namespace

template <>
void locate_kinds(Target, const PositionInputs& in, Rows scratch, Rows cell_cues, Rows band_cues) {
  const size_t kinds = in.kinds, step = kCues + kKindCues * kinds;
  for (size_t band = 0; band < kBands; band += kLanes) sum_directions(in, band, cell_cues, scratch);
  for (size_t band = 0; band < kBands; band += kLanes) {
    for (size_t n = 0; n < kPositionSums * kinds; ++n) {
      store(row(in.sums[0], n) + band, across_bands(row(scratch, n) + band));
    }
    for (size_t k = 0; k < kinds; ++k) {
      const Direction position = mean_direction(in, k, band);
      store(row(band_cues, k) + band, position.balance);
      store(row(band_cues, kinds + k) + band, position.coherence);
      store(row(band_cues, 2 * kinds + k) + band, distance_as_cue(position, position));
      for (size_t cell = 0; cell < kBandCells; ++cell) {
        const float* facts = row(in.cells, cell * kCellFacts) + band;
        const Direction own{load(facts), load(facts + in.cells.stride)};
        store(row(cell_cues, cell * step + kCues + kinds + k) + band,
              distance_as_cue(position, own));
      }
    }
  }
}

}  // namespace unpan::kernels
