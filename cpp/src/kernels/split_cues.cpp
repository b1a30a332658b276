#include "kernels/split_cues.hpp"

#include "kernels/split_cells.hpp"
#include "simd/complex.hpp"
#include "simd/math.hpp"

namespace unpan::kernels {
namespace {

using namespace split;

// In the recent mean, no frame is more than so many times as strong as the strongest of the newest.
constexpr float kMemoryLimit = 4;
constexpr size_t kNewestFrames = 3;
constexpr ptrdiff_t kContrastReach = 4;  // cells on either side

// The scratch rows. The first three are followed by the same for the right channel.
enum Row {
  kPower,
  kUsual = kPower + 2,
  kStep = kUsual + 2,  // a bin's upper neighbour times its conjugate: real and imaginary
  kCross = kStep + 4,  // left times the conjugate of right
  kFacts = kCross + 2,
  kChannelCues = kFacts + kCellFacts,
  kBothCues = kChannelCues + 2 * kCues,
};
static_assert(kBothCues + kCues == kCueScratchRows);

enum Cue { kLevel, kRise, kContrast, kTiming, kAdvance = 5, kBend = 7, kWidth = 9, kSkew, kSide };

UNPAN_INLINE Spectrum two_rows(Rows rows, size_t first) {
  return {row(rows, first), row(rows, first + 1)};
}

UNPAN_INLINE float mean_of(const float* cells, size_t count) {
  Vec total{};
  for (size_t c = 0; c < count; c += kLanes) total += load(cells + c) * (1 / float(count));
  return sum(total);
}

UNPAN_INLINE void sum_cells(const StereoSpectrum& grid, Rows scratch, Rows powers) {
  const auto terms = [&](size_t k) __attribute__((always_inline)) {
    const Complex left = load(grid.left, k), right = load(grid.right, k);
    const Complex left_step = load(grid.left, k + 1) * conj(left);
    const Complex right_step = load(grid.right, k + 1) * conj(right), cross = left * conj(right);
    return Vecs<8>{{norm(left), norm(right), left_step.re, left_step.im, right_step.re,
                    right_step.im, cross.re, cross.im}};
  };
  // The powers land in the rows of their recent means, which are not yet known.
  sum_over_cells<8, 5>(terms, {row(scratch, kUsual), scratch.stride});
  for (size_t side = 0; side < 2; ++side) {
    __builtin_memcpy(row(powers, side), row(scratch, kUsual + side), kCells * sizeof(float));
  }
  *row(powers, 2) = (mean_of(row(powers, 0), kCells) + mean_of(row(powers, 1), kCells)) / 2;
}

// Fills in each cell's recent mean power and its power over the floor. Returns the recent level.
UNPAN_INLINE float find_level(const CueMemory& memory, Rows scratch) {
  float limit = 0, level = kMinLevel, weights[kLevelFrames];
  for (size_t age = 0; age < kNewestFrames; ++age) {
    limit = __builtin_fmaxf(limit, kMemoryLimit * *row(memory.powers[age], 2));
  }
  for (size_t age = 0; age < kLevelFrames; ++age) {
    const float energy = *row(memory.powers[age], 2);
    weights[age] = (energy < limit ? energy : limit) / (energy + kMinLevel) / kLevelFrames;
    level += weights[age] * energy;
  }
  for (size_t side = 0; side < 2; ++side) {
    for (size_t c = 0; c < kCells; c += 4 * kLanes) {
      Vec usual[4] = {};
      for (size_t age = 0; age < kLevelFrames; ++age) {
        const float* power = row(memory.powers[age], side) + c;
#pragma GCC unroll 4
        for (size_t v = 0; v < 4; ++v) usual[v] += weights[age] * load(power + v * kLanes);
      }
#pragma GCC unroll 4
      for (size_t v = 0, at = c; v < 4; ++v, at += kLanes) {
        store(row(scratch, kUsual + side) + at, usual[v] + kFloor * level);
        store(row(scratch, kPower + side) + at,
              load(row(memory.powers[0], side) + at) + kFloor * level);
      }
    }
  }
  return level;
}

UNPAN_INLINE void level_and_timing_cues(Rows scratch, size_t side, float level, Rows cues) {
  const float* powers = row(scratch, kPower + side);
  const Spectrum steps = two_rows(scratch, kStep + 2 * side), earlier{steps.re - 1, steps.im - 1};
  for (size_t c = 0; c < kCells; c += kLanes) {
    const Vec power = load(powers + c), near = load(powers + c - 1) + power + load(powers + c + 1);
    Vec around = near;
    for (ptrdiff_t n = 2; n <= kContrastReach; ++n) {
      around += load(powers + c - n) + load(powers + c + n);
    }
    store(row(cues, kLevel) + c, 0.3F * log(power * (1 / level)) + 0.6F);
    store(row(cues, kRise) + c, 0.5F * log(power / load(row(scratch, kUsual + side) + c)));
    store(row(cues, kContrast) + c, 0.8F * log(power / around * float{2 * kContrastReach + 1}));
    store(two_rows(cues, kTiming), c, (2 / near) * (load(steps, c) + load(earlier, c)));
  }
}

UNPAN_INLINE void pitch_cues(Spectrum bins, const float* powers, const CueMemory& memory,
                             size_t side, Rows cues) {
  // An odd bin's centre turns by half a cycle in a hop.
  const Vec flip = from_bits(bits(splat(1)) | truncate(lane_numbers()) << 31);
  const auto phases = [&](size_t age) { return two_rows(memory.phases[age], 2 * side); };
  for (size_t c = 0; c < kFineCells; c += kLanes) {
    const Complex phase = (1 / sqrt(load(powers + c))) * load(bins, c), before = load(phases(1), c);
    const Complex advance = phase * conj(before);
    store(phases(0), c, phase);
    store(two_rows(cues, kAdvance), c, flip * advance);
    store(two_rows(cues, kBend), c, advance * conj(before) * load(phases(2), c));
  }
}

UNPAN_INLINE void stereo_cues(Rows scratch, float level) {
  const auto at = [&](size_t index, size_t c) { return row(scratch, index) + c; };
  for (size_t c = 0; c < kCells; c += kLanes) {
    const Vec left = load(at(kPower, c)), right = load(at(kPower + 1, c));
    const Vec per_total = 1 / (left + right), balance = (left - right) * per_total;
    const Vec coherence = 2 * load(at(kCross, c)) * per_total;
    store(at(kFacts + kBalance, c), balance);
    store(at(kFacts + kCoherence, c), coherence);
    store(at(kFacts + kLoudness, c), sqrt((left + right) * (1 / level)));
    const Vec width = 3 * sqrt(max(1 - coherence, Vec{}) / 2 + 1e-4F) - 1;
    const Vec skew = 4 * abs(load(at(kCross + 1, c))) * per_total;
    for (size_t side = 0; side < 3; ++side) {  // left, right and both
      store(at(kChannelCues + side * kCues + kWidth, c), width);
      store(at(kChannelCues + side * kCues + kSkew, c), skew);
      store(at(kChannelCues + side * kCues + kSide, c), (side == 1 ? -1.5F : 1.5F) * balance);
    }
    for (size_t cue = 0; cue < kWidth; ++cue) {
      const Vec first = load(at(kChannelCues + cue, c));
      const Vec second = load(at(kChannelCues + kCues + cue, c));
      store(at(kBothCues + cue, c), second + (first - second) * (left * per_total));
    }
  }
}

UNPAN_INLINE void to_bands(Rows scratch, size_t first, size_t count, Rows out, size_t step) {
  for (size_t n = 0; n < count; ++n) {
    cells_to_bands(row(scratch, first + n), {row(out, n), step * out.stride});
  }
}

}  // namespace

template <>
void vote_on_phase(Target, const StereoSpectrum& grid, Rows scratch, Spectrum votes) {
  constexpr size_t kVoters = kVotingBands * kBandCells;
  const auto terms = [&](size_t k) __attribute__((always_inline)) {
    const Complex left = load(grid.left, k), right = load(grid.right, k);
    const Complex cross = left * conj(right);
    return Vecs<3>{{norm(left) + norm(right), cross.re, cross.im}};
  };
  sum_over_cells<3, 3>(terms, scratch);
  const float floor = kFloor * mean_of(scratch.data, kVoters) + kMinLevel;
  const Spectrum cross = two_rows(scratch, 1);
  for (size_t c = 0; c < kVoters; c += kLanes) {
    store(cross, c, (2 / (load(scratch.data + c) + floor)) * load(cross, c));
  }
  for (size_t band = 0; band < kVotingBands; ++band) {
    const auto total = [&](const float* cells) {
      const auto* quads = reinterpret_cast<const Quad*>(cells + band * kBandCells);
      const Quad sums = quads[0] + quads[1];
      return (sums[0] + sums[2]) + (sums[1] + sums[3]);
    };
    votes.re[band] = total(cross.re);
    votes.im[band] = total(cross.im);
  }
}

template <>
void score_lags(Target, const Spectrum (&votes)[kVoteFrames], const float* turns, float* scores) {
  float re[kBands], im[kBands];
  for (size_t band = 0; band < kBands; band += kLanes) {
    Complex total{};
    for (const Spectrum& frame : votes) total = total + load(frame, band);
    store({re, im}, band, total);
  }
  for (size_t lag = 0; lag < kLags; lag += kLanes) {
    Vec even{}, odd{};
    for (size_t band = 0; band < kVotingBands; ++band) {
      even += re[band] * load(turns + band * kLags + lag);
      odd += im[band] * load(turns + (kVotingBands + band) * kLags + lag);
    }
    store(scores + lag, even + odd);
    store(scores + kLags + lag, even - odd);
  }
}

template <>
void find_cues(Target, const StereoSpectrum& grid, const CueMemory& memory, Rows scratch,
               const CueRows& out) {
  sum_cells(grid, scratch, memory.powers[0]);
  const float level = find_level(memory, scratch);
  for (size_t side = 0; side < 2; ++side) {
    const Rows cues{row(scratch, kChannelCues + side * kCues), scratch.stride};
    level_and_timing_cues(scratch, side, level, cues);
    pitch_cues(side ? grid.right : grid.left, row(scratch, kPower + side), memory, side, cues);
  }
  stereo_cues(scratch, level);
  for (size_t side = 0; side < 2; ++side) {
    to_bands(scratch, kChannelCues + side * kCues, kCues, out.channels[side], kCues);
  }
  to_bands(scratch, kBothCues, kCues, out.both, out.step);
  to_bands(scratch, kFacts, kCellFacts, out.cells, kCellFacts);
}

}  // namespace unpan::kernels
