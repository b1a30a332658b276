#include "kernels/room_fit.hpp"

#include "kernels/room_model.hpp"
#include "simd/shuffle.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

// All bins count alike, however loud, until they sink into the noise.
UNPAN_INLINE Vec weight_of(Vec power) { return power * reciprocal(power + 1); }

template <size_t kCount>
struct Responses {
  UNPAN_INLINE explicit Responses(const RoomBin& bin) {
    for (size_t j = 0; j < kCount; ++j) {
      of[j] = {splat(bin.responses[j].x), splat(bin.responses[j].y), splat(bin.responses[j].z)};
    }
  }

  Vec3 of[kCount];
};

template <size_t kCount>
UNPAN_INLINE Posterior<kCount> posterior_at(const Responses<kCount>& responses, Rows priors,
                                            Vec3 direction, size_t frame) {
  Vec prior[kCount];
  for (size_t j = 0; j < kCount; ++j) prior[j] = load(row(priors, j) + frame);
  return {responses.of, prior, direction};
}

struct Sums {
  UNPAN_INLINE void add(Vec weight, const Vec3& point) {
    scalar += weight;
    vector = vector + weight * point;
  }
  UNPAN_INLINE Moments total() const {
    return {sum(scalar), {sum(vector.x), sum(vector.y), sum(vector.z)}};
  }

  Vec scalar{};
  Vec3 vector{};
};

template <size_t kCount>
UNPAN_INLINE void load_smoothed(const NearbyPowers& powers, size_t frame, Vec* smoothed) {
  for (size_t j = 0; j < kCount; ++j) {
    const auto over_time = [&](Rows rows) {
      const float* at = row(rows, j) + frame;
      return load(at - 1) + 2 * load(at) + load(at + 1);
    };
    smoothed[j] = (over_time(powers.below) + 2 * over_time(powers.here) + over_time(powers.above)) *
                  (1.0F / 16);
  }
}

}  // namespace

template <>
void add_likeness(Target, Rows sample, size_t frames, Rows scratch, Rows likeness) {
  Sums sums;
  for (size_t t = 0; t < frames; t += kLanes)
    sums.add(weight_of(load(sample.data + t)), load3(sample, 1, t));
  const auto [total, moment] = sums.total();
  const Vec3 less_mean =
      splat(-1 / (total + kTiny)) * Vec3{splat(moment.x), splat(moment.y), splat(moment.z)};
  for (size_t t = 0; t < frames; t += kLanes) {
    const Vec3 centred = weight_of(load(sample.data + t)) * (load3(sample, 1, t) + less_mean);
    store(row(scratch, 0) + t, centred.x);
    store(row(scratch, 1) + t, centred.y);
    store(row(scratch, 2) + t, centred.z);
  }
  for (size_t u = 0; u < frames; ++u) {
    const Vec3 one{splat(row(scratch, 0)[u]), splat(row(scratch, 1)[u]), splat(row(scratch, 2)[u])};
    for (size_t t = 0; t < u; t += kLanes) {
      store(row(likeness, u) + t, load(row(likeness, u) + t) + dot(one, load3(scratch, 0, t)));
    }
  }
}

template <>
float mixture_round(Target, const RoomBin& bin, Rows priors, Moments* moments, Rows activity) {
  return with_count(bin.count, [&](auto count) {
    constexpr size_t kCount = count.kCount;
    const Responses<kCount> responses(bin);
    Sums sums[kCount];
    Vec likelihood{};
    for (size_t t = 0; t < bin.frames; t += kLanes) {
      const Vec weight = weight_of(load(bin.sample.data + t));
      const Vec3 direction = load3(bin.sample, 1, t);
      const Posterior<kCount> posterior = posterior_at(responses, priors, direction, t);
      likelihood += weight * log(posterior.density);
      for (size_t j = 0; j < kCount; ++j) {
        const Vec share = weight * posterior.share[j];
        sums[j].add(share * posterior.nearness[j], direction);
        store(row(activity, j) + t, load(row(activity, j) + t) + share);
      }
    }
    for (size_t j = 0; j < kCount; ++j) moments[j] = sums[j].total();
    return sum(likelihood);
  });
}

template <>
void share_agreement(Target, const RoomBin& bin, Rows reference, float* agreement) {
  with_count(bin.count, [&](auto count) {
    constexpr size_t kCount = count.kCount;
    const Responses<kCount> responses(bin);
    Vec equal[kCount], sums[kCount * kCount]{};
    for (Vec& prior : equal) prior = splat(1);
    for (size_t t = 0; t < bin.frames; t += kLanes) {
      const Vec weight = weight_of(load(bin.sample.data + t));
      const Posterior<kCount> posterior(responses.of, equal, load3(bin.sample, 1, t));
      for (size_t i = 0; i < kCount; ++i) {
        const Vec expected = weight * load(row(reference, i) + t);
        for (size_t j = 0; j < kCount; ++j) sums[i * kCount + j] += expected * posterior.share[j];
      }
    }
    for (size_t at = 0; at < kCount * kCount; ++at) agreement[at] = sum(sums[at]);
  });
}

template <>
void first_powers(Target, const RoomBin& bin, Rows priors, Rows powers) {
  with_count(bin.count, [&](auto count) {
    const Responses<count.kCount> responses(bin);
    for (size_t t = 0; t < bin.frames; t += kLanes) {
      const auto posterior = posterior_at(responses, priors, load3(bin.sample, 1, t), t);
      const Vec power = load(bin.sample.data + t);
      for (size_t j = 0; j < count.kCount; ++j)
        store(row(powers, j) + t, posterior.power(j, power));
    }
  });
}

template <>
void refine_powers(Target, const RoomBin& bin, const NearbyPowers& powers, Rows next) {
  with_count(bin.count, [&](auto count) {
    constexpr size_t kCount = count.kCount;
    const Responses<kCount> responses(bin);
    for (size_t t = 0; t < bin.frames; t += kLanes) {
      Vec refined[kCount];
      load_smoothed<kCount>(powers, t, refined);
      refine<kCount>(responses.of, load(bin.sample.data + t), load3(bin.sample, 1, t), refined);
      for (size_t j = 0; j < kCount; ++j) store(row(next, j) + t, refined[j]);
    }
  });
}

template <>
void full_rank_moments(Target, const RoomBin& bin, const NearbyPowers& powers, Moments* seen,
                       Moments* expected) {
  with_count(bin.count, [&](auto count) {
    constexpr size_t kCount = count.kCount;
    const Responses<kCount> responses(bin);
    Sums seen_sums[kCount], expected_sums[kCount];
    for (size_t t = 0; t < bin.frames; t += kLanes) {
      Vec smoothed[kCount];
      load_smoothed<kCount>(powers, t, smoothed);
      const Vec power = load(bin.sample.data + t);
      const Blend<kCount> blend(responses.of, smoothed);
      const Surprise surprise(blend, power, load3(bin.sample, 1, t));
      for (size_t j = 0; j < kCount; ++j) {
        const Vec weight = weight_of(power) * blend.part[j] * blend.per_determinant;
        seen_sums[j].scalar += weight * surprise.scalar;
        seen_sums[j].vector = seen_sums[j].vector + weight * surprise.vector;
        expected_sums[j].add(weight, blend.mean);
      }
    }
    for (size_t j = 0; j < kCount; ++j) {
      seen[j] = seen_sums[j].total();
      expected[j] = expected_sums[j].total();
    }
  });
}

}  // namespace unpan::kernels
