#include "kernels/votes.hpp"

#include "simd/complex.hpp"
#include "simd/math.hpp"
#include "simd/shuffle.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

// Among delayed sources, a patch gains weight with purity up to this impurity.
constexpr float kPureEnough = 3e-3F;

// One source alone has tilt = sin(pan pi / 2) and |cross| = cos(pan pi / 2).
struct Patch {
  Vec power;
  Vec tilt;       // (|R|^2 - |L|^2) / power
  Complex cross;  // 2 L conj(R) / power
};

UNPAN_INLINE Vec with_next(const float* values) { return load(values) + load(values + 1); }

UNPAN_INLINE Patch patch_at(const Covariances& both, size_t bin) {
  const Vec left = with_next(both.left + bin);
  const Vec right = with_next(both.right + bin);
  const Complex cross{with_next(both.cross.re + bin), with_next(both.cross.im + bin)};
  const Vec scale = 1 / (left + right + kTiny);
  return {left + right, (right - left) * scale, 2 * scale * cross};
}

struct Axis {
  Vec pan, impurity;
};

// pan = atan2(tilt, cross) 2 / pi, by the tangent of the half angle.
UNPAN_INLINE Axis main_axis(Vec tilt, Vec cross) {
  constexpr float kTanEighthPi = 0.41421356F;
  constexpr float kPanPerRadian = 1.27323954F;
  const Vec purity = sqrt(tilt * tilt + cross * cross);
  const Vec rise = abs(tilt);
  const Vec run = purity + abs(cross) + kTiny;
  const Ints steep = rise > kTanEighthPi * run;
  const Vec rest = small_atan((steep ? rise - run : rise) / (steep ? rise + run : run));
  const Vec in_phase = kPanPerRadian * rest + (steep ? splat(1) : Vec{});
  const Vec size = cross < 0 ? 2 - in_phase : in_phase;
  return {tilt < 0 ? -size : size, max(0.5F - 0.5F * purity, Vec{})};
}

// A float's exponent counts the octaves for free.
UNPAN_INLINE Ints level_of(Vec impurity) {
  constexpr float kLevelZero = 1.0F / (2 << kFirstOctave);
  const Vec bounded = clamp(impurity, kLevelZero / (1 << (kLevels - 1)), kLevelZero);
  return (bits(splat(kLevelZero)) >> kMantissaBits) - (bits(bounded) >> kMantissaBits);
}

// Loud patches count for more, but only a little: a quiet source must be heard too.
// This is the eighth root of the power within 6%, since a float's bits are nearly its logarithm.
UNPAN_INLINE Vec loudness(Vec power) {
  const Ints one = bits(splat(1));
  return power > 0 ? from_bits(((bits(power) - one) >> 3) + one) : Vec{};
}

UNPAN_INLINE void store_cells(int32_t* to, Ints cells) {
  __builtin_memcpy(to, &cells, sizeof cells);
}

UNPAN_INLINE void pair_values(Vec now, float* last, float* both) {
  store(both, now + load(last));
  store(last, now);
}

}  // namespace

template <>
void pair_frames(Target, const StereoSpectrum& spectrum, size_t bins, Covariances last,
                 Covariances both) {
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    const Complex left = load(spectrum.left, bin);
    const Complex right = load(spectrum.right, bin);
    const Complex cross = left * conj(right);
    pair_values(norm(left), last.left + bin, both.left + bin);
    pair_values(norm(right), last.right + bin, both.right + bin);
    pair_values(cross.re, last.cross.re + bin, both.cross.re + bin);
    pair_values(cross.im, last.cross.im + bin, both.cross.im + bin);
  }
}

template <>
void pan_votes(Target, Covariances both, size_t count, Votes votes) {
  for (size_t bin = 0; bin < count; bin += kLanes) {
    const Patch patch = patch_at(both, bin);
    const Axis axis = main_axis(patch.tilt, patch.cross.re);
    const Vec place = (axis.pan + 2) * kColumnsPerPan;
    const Vec nearest = round(place);
    const Ints column = truncate(nearest < kColumns ? nearest : Vec{});
    store_cells(votes.cell + bin, level_of(axis.impurity) * kColumns + column);
    store(votes.power + bin, patch.power);
    store(votes.weight + bin, loudness(patch.power));
    store(votes.offset + bin, place - nearest);
  }
}

template <>
void delay_votes(Target, Covariances both, size_t count, Votes votes) {
  for (size_t bin = 0; bin < count; bin += kLanes) {
    const Patch patch = patch_at(both, bin);
    const Axis axis = main_axis(patch.tilt, abs(patch.cross));
    store_cells(votes.cell + bin, truncate(round((axis.pan + 1) * kColumnsPerPan)));
    store(votes.power + bin, patch.power);
    const Vec doubt = axis.impurity + kPureEnough;
    store(votes.weight + bin, loudness(patch.power) / (doubt * doubt));
    store(votes.phase, bin, with_phase(splat(1), patch.cross));
  }
}

template <>
Balance balance(Target, const float* audio, size_t length) {
  Vec squares{};
  Vec differences{};
  for (size_t n = 0; n < 2 * length; n += kLanes) {
    const Vec samples = load_some(audio + n, 2 * length - n);
    const Vec difference = samples - shuffle<Partner<1>>(samples, samples);
    squares += samples * samples;
    differences += difference * difference;
  }
  return {sum(shuffle<EveryOther<0>>(squares, Vec{})), sum(shuffle<EveryOther<1>>(squares, Vec{})),
          sum(differences) / 2};
}

}  // namespace unpan::kernels
