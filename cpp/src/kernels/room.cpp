#include "kernels/room.hpp"

#include "kernels/room_model.hpp"
#include "simd/complex.hpp"
#include "simd/shuffle.hpp"

namespace unpan::kernels {

using namespace simd;

template <>
void bin_directions(Target, const StereoSpectrum& spectrum, size_t bins, Rows out) {
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    const Complex left = load(spectrum.left, bin), right = load(spectrum.right, bin);
    const Ints inside = lane_numbers() < static_cast<float>(bins - bin);
    const Vec power = inside ? norm(left) + norm(right) : Vec{};
    const Vec scale = inside ? 1 / (power + kTiny) : Vec{};
    const Complex cross = 2 * scale * (left * conj(right));
    store(row(out, 0) + bin, power);
    store(row(out, 1) + bin, scale * (norm(left) - norm(right)));
    store(row(out, 2) + bin, cross.re);
    store(row(out, 3) + bin, cross.im);
  }
}

namespace {

constexpr int kPriorRounds = 2, kPowerRounds = 3;

template <size_t kCount>
class Filter {
 public:
  Filter(const Frame& frame, Rows responses, Rows scratch)
      : frame_(frame),
        bands_((frame.bins + kRoomBand - 1) / kRoomBand),
        responses_(responses),
        bins_(scratch),
        priors_{row(scratch, 4), scratch.stride},
        activity_{row(priors_, kCount), scratch.stride},
        powers_{row(activity_, kCount), scratch.stride},
        next_powers_{row(powers_, kCount), scratch.stride} {}

  void run() {
    bin_directions(Target{}, frame_.mix, frame_.bins, bins_);
    for (size_t j = 0; j < kCount; ++j) {
      for (size_t band = 0; band < bands_; ++band) row(priors_, j)[band] = 1;
    }
    for (int round = 0; round < kPriorRounds; ++round) update_priors();
    first_powers();
    for (int round = 0; round < kPowerRounds; ++round) refine_powers();
    wiener();
  }

 private:
  UNPAN_INLINE void load_responses(size_t bin, Vec3* responses) const {
    for (size_t j = 0; j < kCount; ++j) responses[j] = load3(responses_, 3 * j, bin);
  }

  UNPAN_INLINE Posterior<kCount> posterior_at(size_t bin) const {
    Vec3 responses[kCount];
    Vec priors[kCount];
    load_responses(bin, responses);
    for (size_t j = 0; j < kCount; ++j) priors[j] = splat(row(priors_, j)[bin / kRoomBand]);
    return {responses, priors, load3(bins_, 1, bin)};
  }

  // One bin alone cannot tell three powers or more apart.
  UNPAN_INLINE void load_smoothed_powers(size_t bin, Vec* powers) const {
    for (size_t j = 0; j < kCount; ++j) {
      const float* at = row(powers_, j) + bin;
      powers[j] = 0.25F * (load(at - 1) + load(at + 1)) + 0.5F * load(at);
    }
  }

  void update_priors() {
    for (size_t band = 0; band < bands_; ++band) {
      Vec sums[kCount]{};
      for (size_t bin = band * kRoomBand; bin < (band + 1) * kRoomBand && bin < frame_.bins;
           bin += kLanes) {
        const Posterior<kCount> posterior = posterior_at(bin);
        const Ints sounds = load(bins_.data + bin) > 0;
        for (size_t j = 0; j < kCount; ++j) sums[j] += sounds ? posterior.share[j] : Vec{};
      }
      for (size_t j = 0; j < kCount; ++j) row(activity_, j)[band] = sum(sums[j]);
    }
    for (size_t band = 0; band < bands_; band += kLanes) {
      Vec near[kCount], total = splat(kTiny);
      for (size_t j = 0; j < kCount; ++j) {
        const float* at = row(activity_, j) + band;
        total += near[j] = load(at - 1) + 2 * load(at) + load(at + 1);
      }
      for (size_t j = 0; j < kCount; ++j)
        store(row(priors_, j) + band, near[j] / total + kLeastPrior);
    }
  }

  void first_powers() {
    for (size_t bin = 0; bin < frame_.bins; bin += kLanes) {
      const Posterior<kCount> posterior = posterior_at(bin);
      const Vec power = load(bins_.data + bin);
      for (size_t j = 0; j < kCount; ++j) store(row(powers_, j) + bin, posterior.power(j, power));
    }
  }

  void refine_powers() {
    for (size_t bin = 0; bin < frame_.bins; bin += kLanes) {
      Vec3 responses[kCount];
      Vec powers[kCount];
      load_responses(bin, responses);
      load_smoothed_powers(bin, powers);
      refine<kCount>(responses, load(bins_.data + bin), load3(bins_, 1, bin), powers);
      for (size_t j = 0; j < kCount; ++j) store(row(next_powers_, j) + bin, powers[j]);
    }
    const Rows stale = powers_;
    powers_ = next_powers_;
    next_powers_ = stale;
  }

  struct Stereo {
    Complex left, right;
  };

  // gain (I + r.sigma) x
  static UNPAN_INLINE Stereo apply(Vec gain, const Vec3& r, Stereo x) {
    const Complex cross{r.y, r.z};
    return {gain * ((1 + r.x) * x.left + cross * x.right),
            gain * ((1 - r.x) * x.right + conj(cross) * x.left)};
  }

  // The last talker takes what the others leave, so that rounding cannot spoil the sum.
  void wiener() const {
    for (size_t bin = 0; bin < frame_.bins; bin += kLanes) {
      Vec3 responses[kCount];
      Vec powers[kCount];
      load_responses(bin, responses);
      load_smoothed_powers(bin, powers);
      const Blend<kCount> blend(responses, powers);
      Stereo rest{load(frame_.mix.left, bin), load(frame_.mix.right, bin)};
      const Stereo whitened = apply(blend.per_determinant, splat(-1) * blend.mean, rest);
      for (size_t j = 0; j < kCount; ++j) {
        const Stereo stem = j + 1 < kCount ? apply(blend.part[j], responses[j], whitened) : rest;
        store(frame_.stems[j].left, bin, stem.left);
        store(frame_.stems[j].right, bin, stem.right);
        rest = {rest.left - stem.left, rest.right - stem.right};
      }
    }
  }

  const Frame& frame_;
  size_t bands_;
  Rows responses_, bins_;
  Rows priors_, activity_;  // by band
  Rows powers_, next_powers_;
};

}  // namespace

template <>
void room_filter(Target, const Frame& frame, Rows responses, Rows scratch) {
  with_count(frame.count,
             [&](auto count) { Filter<count.kCount>(frame, responses, scratch).run(); });
}

}  // namespace unpan::kernels
