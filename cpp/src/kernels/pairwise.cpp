#include "kernels/pairwise.hpp"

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

// Each of these has a row for every source, but for `memory` and `spare`.
struct Work {
  Rows depths;  // 1 / E, with E as a share of all sources'
  Rows levels;  // |N|^2, then the first pass's magnitudes, then v
  Rows memory, spare;
};

UNPAN_INLINE Work divide(Rows rows, size_t count) {
  const auto from = [&](size_t group) { return Rows{row(rows, group * count), rows.stride}; };
  return {from(0), from(1), from(2), from(2 + kPairwiseHistory)};
}

template <class Pairs>
UNPAN_INLINE void find_depths(const Pairs& pairs, size_t bins, const Work& work) {
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    Vec powers[Pairs::kRoom];
    for (size_t j = 0; j < pairs.count(); ++j) powers[j] = norm(pairs.cancelled(j, bin));
    for (size_t j = 0; j < pairs.count(); ++j) store(row(work.levels, j) + bin, powers[j]);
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
}

// Two sources are one pair and leave nothing to weigh, so for them this pass is the last.
template <class Pairs>
UNPAN_INLINE void first_pass(const Pairs& pairs, size_t bins, const Work& work) {
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    Vec presence[Pairs::kRoom];
    Complex estimates[Pairs::kRoom];
    for (size_t j = 0; j < pairs.count(); ++j) {
      const Vec depth = load(row(work.depths, j) + bin);
      presence[j] = depth * depth;
    }
    pairs.average(bin, presence, estimates);
    if (pairs.count() == 2) {
      pairs.write(bin, presence, estimates);
      continue;
    }
    for (size_t j = 0; j < pairs.count(); ++j) {
      store(row(work.levels, j) + bin, quick_sqrt(norm(estimates[j])));
    }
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
    Vec total = splat(kTiny);
    for (size_t j = 0; j < pairs.count(); ++j) total += load(row(work.levels, j) + bin);
    const Vec per_total = reciprocal(total);
    for (size_t j = 0; j < pairs.count(); ++j) {
      const Vec share = load(row(work.levels, j) + bin) * per_total + kFloor;
      presence[j] = share * load(row(work.depths, j) + bin);
    }
    pairs.average(bin, presence, estimates);
    pairs.write(bin, presence, estimates);
  }
}

template <class Pairs>
void separate(const Frame& frame, uint64_t number, Rows rows) {
  const Pairs pairs(frame);
  const Work work = divide(rows, pairs.count());
  find_depths(pairs, frame.bins, work);
  first_pass(pairs, frame.bins, work);
  if (pairs.count() == 2) return;
  for (size_t j = 0; j < pairs.count(); ++j) add_context(work, j, frame.bins, number);
  second_pass(pairs, frame.bins, work);
}

}  // namespace

template <>
void pairwise(Target, const Frame& frame, uint64_t number, Rows rows) {
  if (frame.count == 2) return separate<PannedPairs<2>>(frame, number, rows);
  if (frame.count == 3) return separate<PannedPairs<3>>(frame, number, rows);
  if (frame.count == 4) return separate<PannedPairs<4>>(frame, number, rows);
  if (frame.count == 5) return separate<PannedPairs<5>>(frame, number, rows);
  separate<PannedPairs<0>>(frame, number, rows);
}

template <>
void pairwise_delayed(Target, const Frame& frame, uint64_t number, Rows rows) {
  separate<DelayedPairs>(frame, number, rows);
}

}  // namespace unpan::kernels
