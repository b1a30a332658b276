#include "kernels/pairwise.hpp"

#include "limits.hpp"
#include "simd/complex.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

// No source counts as cancelled by more than 60 dB, which keeps the weights within a float.
constexpr float kDeepestNull = 1e-6F;

// Added to |d|^4, so that a pair gives up where inverting it would amplify by over 40 dB.
constexpr float kParallel = 1e-8F;

template <bool kDelayed>
UNPAN_INLINE auto right_gain(const Steering& source, [[maybe_unused]] size_t bin) {
  if constexpr (kDelayed) {
    return source.right * load(source.turn, bin);
  } else {
    return source.right;
  }
}

template <bool kDelayed>
UNPAN_INLINE Complex cancelled(const Steering& source, Complex left, Complex right, size_t bin) {
  return right_gain<kDelayed>(source, bin) * left - source.left * right;
}

template <bool kDelayed>
UNPAN_INLINE void store_powers(const Frame& frame, const Steering* sources, size_t count,
                               Rows powers) {
  const StereoSpectrum mix = frame.mix;
  for (size_t bin = 0, bins = frame.bins; bin < bins; bin += kLanes) {
    const Complex left = load(mix.left, bin);
    const Complex right = load(mix.right, bin);
    for (size_t j = 0; j < count; ++j) {
      store(powers.data + j * powers.stride + bin,
            norm(cancelled<kDelayed>(sources[j], left, right, bin)));
    }
  }
}

// 1 / E^2 for each source, scaled to lie between 1 and 1 / kDeepestNull^2.
UNPAN_INLINE void find_presence(Rows powers, size_t count, size_t bin, Vec* presence) {
  Vec total = splat(kTiny);
  for (size_t j = 0; j < count; ++j) {
    const float* at = powers.data + j * powers.stride + bin;
    presence[j] = load(at - 1) + 2 * load(at) + load(at + 1);
    total += presence[j];
  }
  for (size_t j = 0; j < count; ++j) {
    const Vec depth = total / (presence[j] + kDeepestNull * total);
    presence[j] = depth * depth;
  }
}

// With kCount known the loops unroll and a bin's values stay in registers; 0 stands for any count.
template <size_t kCount>
void separate_undelayed(const Frame& frame, Rows powers) {
  constexpr size_t kRoom = kCount ? kCount : kMaxSources;
  const size_t count = kCount ? kCount : frame.count;
  Steering sources[kRoom];
  float cubes[kRoom][kRoom];
  float fourths[kRoom][kRoom];
  for (size_t i = 0; i < count; ++i) {
    sources[i] = frame.sources[i];
    for (size_t j = 0; j < count; ++j) {
      const Steering& other = frame.sources[j];
      const auto d = static_cast<float>(double{sources[i].left} * other.right -
                                        double{other.left} * sources[i].right);
      cubes[i][j] = d * d * d;
      fourths[i][j] = cubes[i][j] * d;
    }
  }
  store_powers<false>(frame, sources, count, powers);
  const StereoSpectrum mix = frame.mix;
  for (size_t bin = 0, bins = frame.bins; bin < bins; bin += kLanes) {
    Vec presence[kRoom];
    find_presence(powers, count, bin, presence);
    const Complex left = load(mix.left, bin);
    const Complex right = load(mix.right, bin);
    Complex weighted[kRoom];
    Vec total{};
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i) {
      weighted[i] = presence[i] * cancelled<false>(sources[i], left, right, bin);
      for (size_t j = 0; j < i; ++j) total += presence[i] * (fourths[i][j] * presence[j]);
    }
    const Vec normaliser = 1 / total;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i) {
      Complex estimate{};
      for (size_t j = 0; j < count; ++j) {
        if (!kCount || j != i) estimate = estimate + cubes[i][j] * weighted[j];
      }
      store(frame.stems[i].left, bin, (presence[i] * normaliser) * estimate);
    }
  }
}

}  // namespace

template <>
void pairwise(Target, const Frame& frame, Rows powers) {
  if (frame.count == 2) return separate_undelayed<2>(frame, powers);
  if (frame.count == 3) return separate_undelayed<3>(frame, powers);
  if (frame.count == 4) return separate_undelayed<4>(frame, powers);
  separate_undelayed<0>(frame, powers);
}

template <>
void pairwise_delayed(Target, const Frame& frame, Rows powers) {
  const size_t count = frame.count;
  const Steering* sources = frame.sources;
  store_powers<true>(frame, sources, count, powers);
  for (size_t bin = 0; bin < frame.bins; bin += kLanes) {
    Vec presence[kMaxSources];
    find_presence(powers, count, bin, presence);
    Complex left = load(frame.mix.left, bin);
    Complex right = load(frame.mix.right, bin);
    Complex b[kMaxSources];
    Complex weighted[kMaxSources];
    Complex estimates[kMaxSources];
    Vec total{};
    Vec all_presence{};
    for (size_t i = 0; i < count; ++i) {
      b[i] = right_gain<true>(sources[i], bin);
      weighted[i] = presence[i] * cancelled<true>(sources[i], left, right, bin);
      estimates[i] = Complex{};
      all_presence += presence[i];
      for (size_t j = 0; j < i; ++j) {
        const Complex d = sources[i].left * b[j] - sources[j].left * b[i];
        const Complex inverse = norm(d) * conj(d);  // |d|^4 / d
        estimates[i] = estimates[i] + inverse * weighted[j];
        estimates[j] = estimates[j] - inverse * weighted[i];
        total += (norm(d) * norm(d) + kParallel) * presence[i] * presence[j];
      }
    }
    const Vec normaliser = 1 / total;
    for (size_t i = 0; i < count; ++i) {
      estimates[i] = (presence[i] * normaliser) * estimates[i];
      left = left - sources[i].left * estimates[i];
      right = right - b[i] * estimates[i];
    }
    const Vec per_presence = 1 / all_presence;
    for (size_t i = 0; i < count; ++i) {
      const Vec share = presence[i] * per_presence;
      store(frame.stems[i].left, bin, sources[i].left * estimates[i] + share * left);
      store(frame.stems[i].right, bin, b[i] * estimates[i] + share * right);
    }
  }
}

}  // namespace unpan::kernels
