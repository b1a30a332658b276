#include "kernels/pairwise.hpp"

#include "kernels/pairwise_guard.hpp"
#include "kernels/smoothing.hpp"
#include "limits.hpp"
#include "simd/complex.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

// No source counts as more than 60 dB below the others, which keeps the weights within a float.
constexpr float kFloor = 1e-6F;

// Added to |d|^4, so that a pair gives up where inverting it would amplify by over 40 dB.
constexpr float kParallel = 1e-8F;

struct Stereo {
  Complex left, right;
};

// Sources with no delay, whose pairs are the same in every bin. With kCount known the loops unroll
// and a bin's values stay in registers; 0 stands for any count.
template <size_t kCount>
class PannedPairs {
 public:
  static constexpr size_t kRoom = kCount ? kCount : kMaxSources;

  explicit PannedPairs(const Frame& frame) : mix_(frame.mix), count_(frame.count) {
    for (size_t i = 0; i < count(); ++i) {
      a_[i] = frame.sources[i].left;
      b_[i] = frame.sources[i].right;
      stems_[i] = frame.stems[i].left;
      for (size_t j = 0; j < count(); ++j) {
        const Steering& other = frame.sources[j];
        const auto d = static_cast<float>(double{a_[i]} * other.right - double{other.left} * b_[i]);
        cubes_[i][j] = d * d * d;
        fourths_[i][j] = cubes_[i][j] * d;
      }
    }
  }

  UNPAN_INLINE size_t count() const { return kCount ? kCount : count_; }

  UNPAN_INLINE Complex cancelled(size_t j, size_t bin) const {
    return b_[j] * load(mix_.left, bin) - a_[j] * load(mix_.right, bin);
  }

  UNPAN_INLINE void average(size_t bin, const Vec* presence, Complex* estimates) const {
    const size_t sources = count();
    Complex weighted[kRoom];
    Vec total{};
#pragma GCC unroll 5
    for (size_t i = 0; i < sources; ++i) {
      weighted[i] = presence[i] * cancelled(i, bin);
      for (size_t j = 0; j < i; ++j) total += presence[i] * (fourths_[i][j] * presence[j]);
    }
    const Vec normaliser = reciprocal(total);
#pragma GCC unroll 5
    for (size_t i = 0; i < sources; ++i) {
      Complex sum{};
      for (size_t j = 0; j < sources; ++j) {
        if (!kCount || j != i) sum = sum + cubes_[i][j] * weighted[j];
      }
      estimates[i] = (presence[i] * normaliser) * sum;
    }
  }

  UNPAN_INLINE Stereo written(size_t j, size_t bin) const {
    const Complex mono = load(stems_[j], bin);
    return {a_[j] * mono, b_[j] * mono};
  }

  UNPAN_INLINE void write(size_t bin, const Vec*, const Complex* estimates) const {
    for (size_t j = 0; j < count(); ++j) store(stems_[j], bin, estimates[j]);
  }

 private:
  StereoSpectrum mix_;
  size_t count_;
  Spectrum stems_[kRoom];
  float a_[kRoom], b_[kRoom], cubes_[kRoom][kRoom], fourths_[kRoom][kRoom];
};

// Sources with delays, whose pairs change from bin to bin.
class DelayedPairs {
 public:
  static constexpr size_t kRoom = kMaxSources;

  explicit DelayedPairs(const Frame& frame) : frame_(frame) {}

  UNPAN_INLINE size_t count() const { return frame_.count; }

  UNPAN_INLINE Complex cancelled(size_t j, size_t bin) const {
    return b(j, bin) * load(frame_.mix.left, bin) - a(j) * load(frame_.mix.right, bin);
  }

  UNPAN_INLINE void average(size_t bin, const Vec* presence, Complex* estimates) const {
    Complex right[kRoom], weighted[kRoom];
    Vec total{};
    for (size_t i = 0; i < count(); ++i) {
      right[i] = b(i, bin);
      weighted[i] = presence[i] * cancelled(i, bin);
      estimates[i] = Complex{};
      for (size_t j = 0; j < i; ++j) {
        const Complex d = a(i) * right[j] - a(j) * right[i];
        const Complex inverse = norm(d) * conj(d);  // |d|^4 / d
        estimates[i] = estimates[i] + inverse * weighted[j];
        estimates[j] = estimates[j] - inverse * weighted[i];
        total += (norm(d) * norm(d) + kParallel) * presence[i] * presence[j];
      }
    }
    const Vec normaliser = reciprocal(total);
    for (size_t i = 0; i < count(); ++i) estimates[i] = (presence[i] * normaliser) * estimates[i];
  }

  UNPAN_INLINE Stereo written(size_t j, size_t bin) const {
    return {load(frame_.stems[j].left, bin), load(frame_.stems[j].right, bin)};
  }

  UNPAN_INLINE void write(size_t bin, const Vec* presence, const Complex* estimates) const {
    Complex left = load(frame_.mix.left, bin), right = load(frame_.mix.right, bin);
    Vec total{};
    for (size_t j = 0; j < count(); ++j) {
      left = left - a(j) * estimates[j];
      right = right - b(j, bin) * estimates[j];
      total += presence[j];
    }
    const Vec per_total = reciprocal(total);
    for (size_t j = 0; j < count(); ++j) {
      const Vec share = presence[j] * per_total;
      store(frame_.stems[j].left, bin, a(j) * estimates[j] + share * left);
      store(frame_.stems[j].right, bin, b(j, bin) * estimates[j] + share * right);
    }
  }

 private:
  UNPAN_INLINE float a(size_t j) const { return frame_.sources[j].left; }
  UNPAN_INLINE Complex b(size_t j, size_t bin) const { return right_gain(frame_.sources[j], bin); }

  Frame frame_;
};

struct Work {
  Rows depths;  // for each source: 1 / E, with E as a share of all sources'
  Rows levels;  // for each source: |N|^2, then the first pass's magnitudes, then v
  Rows memory, spare;
  float* power;  // of the mix
  Rows guard_memory;
};

UNPAN_INLINE Work divide(Rows rows, size_t count) {
  const auto from = [&](size_t index) { return Rows{row(rows, index), rows.stride}; };
  const size_t shared = (2 + kPairwiseHistory) * count;
  return {from(0),      from(count),           from(2 * count),
          from(shared), row(rows, shared + 2), from(shared + 3)};
}

// Returns the frame's power.
template <class Pairs>
UNPAN_INLINE float find_depths(const Pairs& pairs, StereoSpectrum mix, size_t bins,
                               const Work& work) {
  Vec frame_power{};
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    Vec powers[Pairs::kRoom];
    const Vec power = norm(load(mix.left, bin)) + norm(load(mix.right, bin));
    for (size_t j = 0; j < pairs.count(); ++j) powers[j] = norm(pairs.cancelled(j, bin));
    for (size_t j = 0; j < pairs.count(); ++j) store(row(work.levels, j) + bin, powers[j]);
    store(work.power + bin, power);
    frame_power += power;
  }
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    Vec powers[Pairs::kRoom];
    Vec total = splat(kTiny);
    for (size_t j = 0; j < pairs.count(); ++j) {
      total += powers[j] = smooth(row(work.levels, j) + bin);
    }
    for (size_t j = 0; j < pairs.count(); ++j) {
      store(row(work.depths, j) + bin, total * reciprocal(powers[j] + kFloor * total));
    }
  }
  return sum(frame_power);
}

UNPAN_INLINE void first_presence(const Work& work, size_t count, size_t bin, Vec* presence) {
  for (size_t j = 0; j < count; ++j) {
    const Vec depth = load(row(work.depths, j) + bin);
    presence[j] = depth * depth;
  }
}

UNPAN_INLINE void second_presence(const Work& work, size_t count, size_t bin, Vec* presence) {
  Vec total = splat(kTiny);
  for (size_t j = 0; j < count; ++j) total += load(row(work.levels, j) + bin);
  const Vec per_total = reciprocal(total);
  for (size_t j = 0; j < count; ++j) {
    const Vec share = load(row(work.levels, j) + bin) * per_total + kFloor;
    presence[j] = share * load(row(work.depths, j) + bin);
  }
}

// Two sources are one pair and leave nothing to weigh, so for them this pass is the last.
template <class Pairs>
UNPAN_INLINE void first_pass(const Pairs& pairs, size_t bins, const Work& work,
                             MisfitMeter& meter) {
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    Vec presence[Pairs::kRoom];
    Complex estimates[Pairs::kRoom];
    first_presence(work, pairs.count(), bin, presence);
    pairs.average(bin, presence, estimates);
    Vec total{};
    for (size_t j = 0; j < pairs.count(); ++j) {
      const Vec power = norm(estimates[j]);
      total += power;
      if (pairs.count() > 2) store(row(work.levels, j) + bin, quick_sqrt(power));
    }
    meter.add(load(work.power + bin), total);
    if (pairs.count() == 2) pairs.write(bin, presence, estimates);
  }
}

// Turns a source's magnitudes into v.
void add_context(const Work work, size_t source, size_t bins, uint64_t number) {
  float *levels = row(work.levels, source), *near = row(work.spare, 0), *broad = row(work.spare, 1);
  const Rows memory{row(work.memory, source * kPairwiseHistory), work.memory.stride};
  smooth_row(levels, bins, near);
  smooth_row<2>(near, bins, levels);
  smooth_row<4>(levels, bins, broad);
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    const Vec recent = moving_sum<kPairwiseHistory>(memory, number, bin, load(near + bin));
    store(levels + bin, recent * smooth<8>(broad + bin));
  }
}

template <class Pairs>
UNPAN_INLINE void second_pass(const Pairs& pairs, size_t bins, const Work& work) {
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    Vec presence[Pairs::kRoom];
    Complex estimates[Pairs::kRoom];
    second_presence(work, pairs.count(), bin, presence);
    pairs.average(bin, presence, estimates);
    pairs.write(bin, presence, estimates);
  }
}

struct Guard {
  bool on;
  float diffuse;
};

// The mask is the mean of two: one by the depths of the nulls alone, and one by presence.
template <class Pairs>
UNPAN_INLINE void fade_to_mask(const Pairs& pairs, const Frame frame, const Work& work,
                               float opening, float least) {
  for (size_t bin = 0; bin < frame.bins; bin += kLanes) {
    Vec presence[Pairs::kRoom];
    Stereo stems[Pairs::kRoom];
    if (pairs.count() == 2) {
      first_presence(work, 2, bin, presence);
    } else {
      second_presence(work, pairs.count(), bin, presence);
    }
    Vec depths{}, presences{}, power{};
    for (size_t j = 0; j < pairs.count(); ++j) {
      stems[j] = pairs.written(j, bin);
      power += norm(stems[j].left) + norm(stems[j].right);
      depths += load(row(work.depths, j) + bin);
      presences += presence[j];
    }
    const Vec fade = max(opening * excess_share(load(work.power + bin), power), splat(least));
    const Vec per_depth = 0.5F * fade * reciprocal(depths);
    const Vec per_presence = 0.5F * fade * reciprocal(presences);
    const Complex left = load(frame.mix.left, bin), right = load(frame.mix.right, bin);
    for (size_t j = 0; j < pairs.count(); ++j) {
      const Vec gain = load(row(work.depths, j) + bin) * per_depth + presence[j] * per_presence;
      store(frame.stems[j].left, bin, (1 - fade) * stems[j].left + gain * left);
      store(frame.stems[j].right, bin, (1 - fade) * stems[j].right + gain * right);
    }
  }
}

// Returns whether the guard acted.
template <class Pairs>
bool separate(const Frame& frame, uint64_t number, Rows rows, Guard guard) {
  const Pairs pairs(frame);
  const Work work = divide(rows, pairs.count());
  MisfitMeter meter(find_depths(pairs, frame.mix, frame.bins, work), frame.bins);
  first_pass(pairs, frame.bins, work, meter);
  if (pairs.count() > 2) {
    for (size_t j = 0; j < pairs.count(); ++j) add_context(work, j, frame.bins, number);
    second_pass(pairs, frame.bins, work);
  }
  if (!guard.on) return false;
  const float opening = meter.opening(work.guard_memory, number, pairs.count());
  if (opening == 0 && guard.diffuse == 0) return false;
  fade_to_mask(pairs, frame, work, opening, guard.diffuse);
  return true;
}

bool separate_panned(const Frame& frame, uint64_t number, Rows rows, Guard guard) {
  if (frame.count == 2) return separate<PannedPairs<2>>(frame, number, rows, guard);
  if (frame.count == 3) return separate<PannedPairs<3>>(frame, number, rows, guard);
  if (frame.count == 4) return separate<PannedPairs<4>>(frame, number, rows, guard);
  if (frame.count == 5) return separate<PannedPairs<5>>(frame, number, rows, guard);
  return separate<PannedPairs<0>>(frame, number, rows, guard);
}

}  // namespace

template <>
void pairwise_delayed(Target, const Frame& frame, uint64_t number, Rows rows) {
  separate<DelayedPairs>(frame, number, rows, {});
}

template <>
bool guarded_pairwise(Target, const Frame& frame, uint64_t number, Rows rows, bool delayed,
                      float diffuse) {
  if (!delayed) return separate_panned(frame, number, rows, {true, diffuse});
  separate<DelayedPairs>(frame, number, rows, {true, diffuse});
  return true;
}

}  // namespace unpan::kernels
