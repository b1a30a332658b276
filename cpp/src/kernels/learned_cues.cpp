#include "kernels/learned.hpp"
#include "kernels/smoothing.hpp"
#include "simd/complex.hpp"
#include "simd/math.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

// The rows of scratch. A complex value takes two.
enum Scratch : size_t {
  kLocal,     // these five outlive mixture_cues: the power near a bin,
  kPerLocal,  // its inverse,
  kPerBroad,  // the same for a broad band
  kPerPast,   // and for the last frames,
  kWeight,    // and a frame's weight in the memories
  kPower,
  kSmoothed,
  kSpare,
  kNullPower,
  kNearest,
  kCrossPull,  // these four are products of U conj(N), or of an estimate's leakage, with the way
  kCrossLean,  // that the other sources pull and the way that the last frames leant
  kLeakagePull,
  kLeakageLean,
  kLeanPull,
  kLean,
  kNull,
  kEstimate = kNull + 2,
  kScratchRows = kEstimate + 2,
};
static_assert(kScratchRows == kCueScratchRows);

// A source alone leaves only rounding noise in its null, which must not be magnified.
constexpr float kNoiseFloor = 1e-5F;

UNPAN_INLINE Spectrum pair(Rows rows, size_t index) {
  return {row(rows, index), row(rows, index + 1)};
}

UNPAN_INLINE Vec moving_sum(const CueRows& rows, size_t first_row, size_t bin, Vec value) {
  const Rows memory{row(rows.memory, first_row), rows.memory.stride};
  return simd::moving_sum<kCueHistory>(memory, rows.frame, bin, value);
}

UNPAN_INLINE Vec level(Vec ratio, float floor = 1e-6F, float scale = 0.25F, float offset = 0.5F) {
  return log(ratio + floor) * scale + offset;
}

// A source's remembered `value`, relative to the remembered mixture.
UNPAN_INLINE Vec past(const CueRows& rows, size_t source, size_t which, size_t bin, Vec value) {
  const size_t first_row = kMixtureMemoryRows + source * kSourceMemoryRows + which * kCueHistory;
  const Vec weighted = value * load(row(rows.scratch, kWeight) + bin);
  return moving_sum(rows, first_row, bin, weighted) * load(row(rows.scratch, kPerPast) + bin);
}

UNPAN_INLINE Vec dot(Complex a, Complex b) { return a.re * b.re + a.im * b.im; }

UNPAN_INLINE Complex turn(Spectrum values, size_t bin, Complex step, Vec floor) {
  const Complex here = load(values, bin), above = load(values, bin + 1);
  return (2 / (norm(here) + norm(above) + floor)) * (here * conj(above) * step);
}

// The turn from bin to bin that a source's own delay gives.
UNPAN_INLINE Complex delay_step(const Steering& source) {
  const float left = source.left * source.left, right = source.right * source.right;
  return {splat(left + right * source.turn.re[1]), splat(-right * source.turn.im[1])};
}

struct Interferers {
  Vec nearest;  // as a cue
  Complex pull;
};

UNPAN_INLINE Interferers find_interferers(const Frame& frame, size_t source, size_t bin) {
  const Steering& own = frame.sources[source];
  Vec nearest = splat(1);
  Complex pull{};
  for (const Steering* other = frame.sources; other != frame.sources + frame.count; ++other) {
    if (other == &own) continue;
    const Complex left{splat(other->left), Vec{}}, right = right_gain(*other, bin);
    const Complex null = across(own, left, right, bin);
    nearest = min(nearest, norm(null));
    pull = pull + along(own, left, right, bin) * conj(null);
  }
  return {level(nearest, 1e-4F), (1 / sqrt(norm(pull) + 0.01F)) * pull};
}

bool any_delay(const Frame& frame) {
  for (size_t j = 0; j < frame.count; ++j) {
    if (frame.sources[j].delayed) return true;
  }
  return false;
}

// The power that is left when the source that explains most is cancelled.
void least_null(const Frame& frame, float* null, float* least) {
  for (size_t j = 0; j < frame.count; ++j) {
    for (size_t bin = 0; bin < frame.bins; bin += kLanes) {
      const Complex left = load(frame.mix.left, bin), right = load(frame.mix.right, bin);
      store(null + bin, norm(across(frame.sources[j], left, right, bin)));
    }
    for (size_t bin = 0; bin < frame.bins; bin += kLanes) {
      store(least + bin, j ? min(load(least + bin), smooth(null + bin)) : smooth(null + bin));
    }
  }
}

// A first pass over one source, for the values that its cues read at neighbouring bins too.
void project(const Frame& frame, size_t source, const CueRows rows) {
  const Steering steering = frame.sources[source];
  const StereoSpectrum mix = frame.mix, stem = frame.stems[source];
  const bool delayed = any_delay(frame);  // if not, the interferers are the same in every bin
  Interferers others = find_interferers(frame, source, 0);
  for (size_t bin = 0, bins = frame.bins; bin < bins; bin += kLanes) {
    const auto keep = [&](Scratch index, Vec value) {
      store(row(rows.scratch, index) + bin, value);
    };
    const Complex left = load(mix.left, bin), right = load(mix.right, bin);
    const Complex null = across(steering, left, right, bin);
    const Complex estimate = along(steering, load(stem.left, bin), load(stem.right, bin), bin);
    const Complex cross = along(steering, left, right, bin) * conj(null);
    const Complex leakage = estimate * conj(null);
    const Complex lean{2 * past(rows, source, 0, bin, cross.re),
                       2 * past(rows, source, 1, bin, cross.im)};
    if (delayed) others = find_interferers(frame, source, bin);
    const Complex pull = others.pull;
    store(pair(rows.scratch, kNull), bin, null);
    store(pair(rows.scratch, kEstimate), bin, estimate);
    keep(kPower, norm(estimate));
    keep(kNullPower, norm(null));
    keep(kNearest, others.nearest);
    keep(kCrossPull, dot(cross, pull));
    keep(kCrossLean, dot(cross, lean));
    keep(kLeakagePull, dot(leakage, pull));
    keep(kLeakageLean, dot(leakage, lean));
    keep(kLeanPull, dot(lean, pull));
    keep(kLean, quick_sqrt(norm(lean)));
  }
}

}  // namespace

template <>
void mixture_cues(Target, const Frame& frame, float bin_hz, const CueRows& cue_rows) {
  const CueRows rows = cue_rows;  // a copy cannot be aliased by the stores
  const size_t bins = frame.bins;
  const auto at = [&](Scratch index) { return row(rows.scratch, index); };
  float *local = at(kSmoothed), *recent = at(kEstimate), *unexplained = at(kNull);
  float* before = row(rows.memory, 2 * kCueHistory);
  least_null(frame, at(kNullPower), unexplained);
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    store(at(kPower) + bin, norm(load(frame.mix.left, bin)) + norm(load(frame.mix.right, bin)));
  }
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    const Vec power = smooth(at(kPower) + bin) + kTiny;
    const Vec weight = 1 / sqrt(power);
    const Vec remembered = moving_sum(rows, 0, bin, power * weight);
    const Vec hertz = (lane_numbers() + static_cast<float>(bin)) * bin_hz;
    store(row(rows.cues, 0) + bin, level(load(at(kPower) + bin) / power, 1e-3F, 1, 0));
    store(row(rows.cues, 2) + bin, level(power / (power + load(before + bin)), 1e-3F, 1, 0.7F));
    store(row(rows.cues, 3) + bin, level(power * weight / remembered, 3e-5F, 0.75F, 2.6F));
    store(row(rows.cues, 5) + bin, level(clamp(hertz, 30, 6000) / 500, 0, 0.5F, 0));
    store(unexplained + bin, moving_sum(rows, kCueHistory, bin, sqrt(load(unexplained + bin))));
    store(before + bin, power);
    store(local + bin, power);
    store(recent + bin, remembered);
    store(at(kLocal) + bin, power);
    store(at(kPerLocal) + bin, 1 / power);
    store(at(kPerPast) + bin, 1 / remembered);
    store(at(kWeight) + bin, weight);
  }
  smooth_wide(local, bins, at(kPerBroad));
  smooth_wide(recent, bins, at(kSpare));
  smooth_wide(unexplained, bins, at(kPower));
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    const Vec per_broad = 1 / load(at(kPerBroad) + bin);
    const Vec diffuse = load(at(kPower) + bin) / load(at(kSpare) + bin);
    store(at(kPerBroad) + bin, per_broad);
    store(row(rows.cues, 1) + bin, level(load(before + bin) * per_broad, 1e-4F, 0.5F, 0));
    store(row(rows.cues, 4) + bin, level(diffuse, 1e-4F, 0.5F, 1));
  }
}

template <>
void source_cues(Target, const Frame& frame, size_t source, const CueRows& cue_rows) {
  const CueRows rows = cue_rows;
  const size_t bins = frame.bins;
  const Complex step = delay_step(frame.sources[source]);
  project(frame, source, rows);
  smooth_row(row(rows.scratch, kPower), bins, row(rows.scratch, kSmoothed));
  smooth_wide(row(rows.scratch, kSmoothed), bins, row(rows.scratch, kSpare));
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    const auto at = [&](Scratch index) { return row(rows.scratch, index) + bin; };
    const Vec per_local = load(at(kPerLocal)), floor = kNoiseFloor * load(at(kLocal));
    size_t next = kMixtureCues;
    const auto cue = [&](Vec value) { store(row(rows.cues, next++) + bin, value); };
    const auto cues = [&](Complex value) { cue(value.re), cue(value.im); };

    const Vec null = load(at(kNullPower)), smooth_null = smooth(at(kNullPower));
    cue(load(at(kNearest)));
    cue(level(null * per_local));
    cue(level(smooth_null * per_local));
    cue(level(past(rows, source, 2, bin, null)));
    cue(2 * per_local * smooth(at(kCrossPull)));
    cue(2 * per_local * smooth(at(kCrossLean)));
    cue(load(at(kLeanPull)));
    cue(load(at(kLean)));
    cues(turn(pair(rows.scratch, kNull), bin, conj(step), floor));

    const Vec power = load(at(kPower)), smoothed = smooth(at(kPower));
    const Vec per_scale =
        reciprocal(quick_sqrt(smoothed + floor) * quick_sqrt(smooth_null + floor));
    cue(level(power * per_local));
    cue(level(smoothed * per_local));
    cue(level(load(at(kSpare)) * load(at(kPerBroad))));
    cue(level(past(rows, source, 3, bin, power)));
    cue(per_scale * smooth(at(kLeakagePull)));
    cue(per_scale * smooth(at(kLeakageLean)));
    cues(turn(pair(rows.scratch, kEstimate), bin, step, floor));
  }
}

template <>
void start_controls(Target, const CueRows& rows, size_t bins, Rows controls) {
  constexpr float kFirstWidth = -4;
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    const Vec smoothed = smooth(row(rows.scratch, kPower) + bin);
    const Vec share = smoothed * load(row(rows.scratch, kPerLocal) + bin);
    store(row(controls, 0) + bin, level(share, 1e-4F, 1, 0));
    store(row(controls, 1) + bin, splat(kFirstWidth));
  }
}

}  // namespace unpan::kernels
