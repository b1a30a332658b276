#include "kernels/learned.hpp"
#include "limits.hpp"
#include "simd/complex.hpp"
#include "simd/math.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

constexpr float kControlGains[kControls] = {2, 4};
constexpr float kControlLimit = 40;  // beyond any that matters; it also turns NaN into a number
constexpr float kFloor = 1e-6F;      // the least share of a bin that a source has, and least width

// One source's part in a bin.
struct Part {
  Vec share;
  Vec v, vw;     // its power along and across its direction
  Complex u, n;  // the mixture along and across it, at unit size
};

UNPAN_INLINE void read_controls(Rows controls, size_t count, size_t bin, Part* parts) {
  const auto control = [&](size_t index) {
    return clamp(load(controls.data + index * controls.stride + bin), -kControlLimit,
                 kControlLimit);
  };
  Vec total{};
  for (size_t j = 0; j < count; ++j) total += parts[j].share = exp(control(kControls * j));
  const Vec per_total = 1 / total;
  for (size_t j = 0; j < count; ++j) {
    parts[j].share *= per_total;
    parts[j].v = parts[j].share + kFloor;
    parts[j].vw = parts[j].v * (logistic(control(kControls * j + 1)) + kFloor);
  }
}

// Shares out what rounding has left of the mixture.
UNPAN_INLINE void share_out(const Frame& frame, const Part* parts, size_t bin, Complex left,
                            Complex right) {
  for (size_t j = 0; j < frame.count; ++j) {
    const StereoSpectrum& stem = frame.stems[j];
    store(stem.left, bin, load(stem.left, bin) + parts[j].share * left);
    store(stem.right, bin, load(stem.right, bin) + parts[j].share * right);
  }
}

}  // namespace

template <>
void correct_controls(Target, Rows corrections, size_t bins, Rows controls) {
  for (size_t index = 0; index < kControls; ++index) {
    const float* from = corrections.data + index * corrections.stride;
    float* to = controls.data + index * controls.stride;
    for (size_t bin = 0; bin < bins; bin += kLanes) {
      store(to + bin, load(to + bin) + kControlGains[index] * load(from + bin));
    }
  }
}

template <>
void wiener_stems(Target, const Frame& frame, Rows controls, float kept) {
  for (size_t bin = 0; bin < frame.bins; bin += kLanes) {
    Part parts[kMaxSources];
    read_controls(controls, frame.count, bin, parts);
    Complex left = load(frame.mix.left, bin), right = load(frame.mix.right, bin);
    const Vec size = sqrt(norm(left) + norm(right) + kTiny), per_size = 1 / size;

    // The sum of the sources' covariances, in the basis of the mixture and its normal.
    Vec with{}, against{};
    Complex cross{};
    for (size_t j = 0; j < frame.count; ++j) {
      Part& part = parts[j];
      part.u = per_size * along(frame.sources[j], left, right, bin);
      part.n = per_size * across(frame.sources[j], left, right, bin);
      with += part.v * norm(part.u) + part.vw * norm(part.n);
      against += part.v * norm(part.n) + part.vw * norm(part.u);
      cross = cross + (part.vw - part.v) * (part.u * part.n);
    }
    const Vec least = 0.1F * kFloor * with * against + 1e-15F;
    const Vec scale = size / max(with * against - norm(cross), least);
    const Vec p = scale * against;
    const Complex q = scale * cross;

    for (size_t j = 0; j < frame.count; ++j) {
      const Part& part = parts[j];
      const float a = frame.sources[j].left;
      const Complex b = right_gain(frame.sources[j], bin);
      const Complex mid = part.v * (p * part.u + q * conj(part.n));
      const Complex side = part.vw * (p * part.n - q * conj(part.u));
      Complex stem_left = a * mid - conj(b) * side, stem_right = b * mid + a * side;
      if (kept > 0) {
        stem_left = (1 - kept) * stem_left + kept * load(frame.stems[j].left, bin);
        stem_right = (1 - kept) * stem_right + kept * load(frame.stems[j].right, bin);
      }
      store(frame.stems[j].left, bin, stem_left);
      store(frame.stems[j].right, bin, stem_right);
      left = left - stem_left;
      right = right - stem_right;
    }
    share_out(frame, parts, bin, left, right);
  }
}

}  // namespace unpan::kernels
