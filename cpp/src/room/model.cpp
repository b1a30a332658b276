#include "room/model.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

#include "methods/response.hpp"

namespace unpan::room {
namespace {

using kernels::kLeastPrior;
using kernels::kRoomBand;
using kernels::Moments;

constexpr size_t kNearbyBands = 2;      // on either side, whose activity makes a band's priors
constexpr float kOverallWeight = 0.3F;  // of all bands against those nearby, in aligning
constexpr int kExtendingRounds = 6;

// In doubles, since a covariance that is nearly singular is what the fit is after.
struct Covariance {
  Covariance(double scalar_part, double a, double b, double c)
      : scalar(scalar_part), x(a), y(b), z(c) {}
  explicit Covariance(const Moments& m)
      : Covariance(m.scalar, m.vector.x, m.vector.y, m.vector.z) {}

  double dot(const Point& r) const { return x * r.x + y * r.y + z * r.z; }
  double length() const { return std::sqrt(x * x + y * y + z * z); }
  double root_determinant() const {
    return std::sqrt(std::max(scalar * scalar - length() * length(), 1e-12 * scalar * scalar));
  }
  Point response() const {
    const double scale = std::max({scalar, length() / kLongestResponse, 1e-30});
    return {static_cast<float>(x / scale), static_cast<float>(y / scale),
            static_cast<float>(z / scale)};
  }

  double scalar, x, y, z;
};

// The geometric mean of R seen R and the inverse of `expected` (Sawada et al. 2013). For 2 x 2
// matrices, that is their sum once each has a determinant of 1.
Point next_response(const Point& r, const Covariance& seen, const Covariance& expected_inverse) {
  const double squared = Covariance(0, r.x, r.y, r.z).dot(r), along = seen.dot(r);
  const double own = 1 - squared, pull = 2 * (seen.scalar + along);
  const Covariance drawn(seen.scalar * (1 + squared) + 2 * along, own * seen.x + pull * r.x,
                         own * seen.y + pull * r.y, own * seen.z + pull * r.z);
  if (!(drawn.scalar > 0 && expected_inverse.scalar > 0)) return r;
  const double a = 1 / drawn.root_determinant(), b = 1 / expected_inverse.root_determinant();
  return Covariance(a * drawn.scalar + b * expected_inverse.scalar,
                    a * drawn.x + b * expected_inverse.x, a * drawn.y + b * expected_inverse.y,
                    a * drawn.z + b * expected_inverse.z)
      .response();
}

std::vector<double> normalised(std::vector<double> values) {
  const double total = std::accumulate(values.begin(), values.end(), 0.0);
  for (double& value : values) value /= total;
  return values;
}

using Order = std::array<size_t, kMaxTalkers>;

Order best_order(const float* agreement, size_t count) {
  Order order{0, 1, 2, 3}, best = order;
  float highest = -INFINITY;
  do {
    float sum = 0;
    for (size_t i = 0; i < count; ++i) sum += agreement[i * count + order[i]];
    if (sum > highest) std::tie(highest, best) = std::pair{sum, order};
  } while (std::next_permutation(order.begin(), order.begin() + static_cast<ptrdiff_t>(count)));
  return best;
}

}  // namespace

Model::Model(const Sample& sample, size_t bins, size_t count, const Groups& groups)
    : sample_(&sample),
      bins_(bins),
      count_(count),
      responses_(bins * count),
      priors_(bands() * count * sample.stride()),
      activity_(priors_.size()) {
  for (size_t t = 0; t < sample.frames(); ++t) activity_[groups[t] * sample.stride() + t] = 1;
  set_priors(Priors::kShared);
}

void Model::fit_mixture(Priors priors, int rounds) {
  for (int round = 0; round < rounds; ++round) {
    set_priors(priors);
    mixture_round(0);
  }
}

void Model::mixture_round(size_t first_band) {
  std::fill(rows_of(activity_, first_band).data, activity_.data() + activity_.size(), 0.0F);
  double likelihood = 0;
  simd::dispatch([&](auto isa) {
    for (size_t bin = first_band * kRoomBand; bin < bins_; ++bin) {
      const size_t band = bin / kRoomBand;
      Moments moments[kMaxTalkers];
      likelihood += kernels::mixture_round(isa, at(bin), rows_of(priors_, band), moments,
                                           rows_of(activity_, band));
      for (size_t j = 0; j < count_; ++j)
        responses_[bin * count_ + j] = Covariance(moments[j]).response();
    }
  });
  likelihood_ = likelihood / (std::accumulate(activity_.begin(), activity_.end(), 0.0) + 1e-30);
}

void Model::set_priors(Priors priors) {
  const size_t stride = sample_->stride(), size = count_ * stride;
  const size_t reach = priors == Priors::kShared ? bands() : kNearbyBands;
  for (size_t band = 0; band < bands(); ++band) {
    float* prior = &priors_[band * size];
    if (band > 0 && priors != Priors::kByBand) {
      std::copy_n(priors_.data(), size, prior);
      continue;
    }
    std::fill_n(prior, size, 1e-9F);
    const size_t end = priors == Priors::kEqual ? 0 : std::min(band + reach + 1, bands());
    for (size_t near = band - std::min(band, reach); near < end; ++near) {
      for (size_t at = 0; at < size; ++at) prior[at] += activity_[near * size + at];
    }
    const float scale = 1 / (1 + static_cast<float>(count_) * kLeastPrior);
    for (size_t t = 0; t < stride; ++t) {
      float total = 0;
      for (size_t at = t; at < size; at += stride) total += prior[at];
      for (size_t at = t; at < size; at += stride)
        prior[at] = scale * (prior[at] / total + kLeastPrior);
    }
  }
}

void Model::align(Priors priors) {
  set_priors(Priors::kShared);
  Buffer reference = priors_;
  set_priors(priors);
  const size_t frames = sample_->frames();
  for (size_t start = 0; start < reference.size(); start += sample_->stride()) {
    float* row = &reference[start];
    for (size_t t = 0; t < frames; ++t) row[t] = kOverallWeight * row[t] + priors_[start + t];
    const float mean = std::accumulate(row, row + frames, 0.0F) / static_cast<float>(frames);
    for (size_t t = 0; t < frames; ++t) row[t] -= mean;
  }
  simd::dispatch([&](auto isa) {
    for (size_t bin = 0; bin < bins_; ++bin) {
      float agreement[kMaxTalkers * kMaxTalkers];
      kernels::share_agreement(isa, at(bin), rows_of(reference, bin / kRoomBand), agreement);
      const Order order = best_order(agreement, count_);
      Point before[kMaxTalkers];
      std::copy_n(&responses_[bin * count_], count_, before);
      for (size_t j = 0; j < count_; ++j) responses_[bin * count_ + j] = before[order[j]];
    }
  });
  fit_mixture(Priors::kEqual, 1);
}

void Model::extend(size_t bins) {
  const size_t known = bands(), size = count_ * sample_->stride();
  if (bins <= bins_) return;
  std::vector<float> upper(size);
  for (size_t at = known / 2 * size; at < known * size; ++at) upper[at % size] += activity_[at];
  bins_ = bins;
  responses_.resize(bins * count_);
  priors_.resize(bands() * size);
  for (size_t band = known; band < bands(); ++band)
    activity_.insert(activity_.end(), upper.begin(), upper.end());
  set_priors(Priors::kByBand);
  for (int round = 0; round < kExtendingRounds; ++round) mixture_round(known);
}

void Model::fit_full_rank(int rounds) {
  set_priors(Priors::kByBand);
  for (size_t band = 0; band < bands(); ++band) fit_full_rank(band, rounds);
}

// A band at a time, which stays in the cache.
void Model::fit_full_rank(size_t band, int rounds) {
  const size_t stride = sample_->stride() + simd::kMaxLanes, first = band * kRoomBand;
  Buffer powers(simd::kMaxLanes + kRoomBand * count_ * stride), next = powers;
  const auto rows = [&](Buffer& values, size_t k) {
    return Rows{&values[simd::kMaxLanes + k * count_ * stride], stride};
  };
  const auto nearby = [&](size_t k) {
    return kernels::NearbyPowers{rows(powers, k > 0 ? k - 1 : k), rows(powers, k),
                                 rows(powers, std::min(k + 1, kRoomBand - 1))};
  };
  simd::dispatch([&](auto isa) {
    for (size_t k = 0; k < kRoomBand; ++k)
      kernels::first_powers(isa, at(first + k), rows_of(priors_, band), rows(powers, k));
    for (int round = 0; round < rounds; ++round) {
      for (size_t k = 0; k < kRoomBand; ++k)
        kernels::refine_powers(isa, at(first + k), nearby(k), rows(next, k));
      powers.swap(next);
      for (size_t k = 0; k < kRoomBand; ++k) {
        Moments seen[kMaxTalkers], expected[kMaxTalkers];
        kernels::full_rank_moments(isa, at(first + k), nearby(k), seen, expected);
        for (size_t j = 0; j < count_; ++j) {
          Point& response = responses_[(first + k) * count_ + j];
          response = next_response(response, Covariance(seen[j]), Covariance(expected[j]));
        }
      }
    }
  });
}

std::vector<double> Model::presence() const {
  std::vector<double> bins(count_, 1e-30);
  for (size_t at = 0; at < activity_.size(); ++at)
    bins[at / sample_->stride() % count_] += activity_[at];
  return normalised(bins);
}

std::vector<double> Model::shares() const {
  std::vector<double> energies(count_, 1e-30);
  const size_t stride = sample_->stride();
  for (size_t bin = 0; bin < bins_; ++bin) {
    const float *powers = sample_->at(bin).data,
                *priors = &priors_[bin / kRoomBand * count_ * stride];
    for (size_t j = 0; j < count_; ++j) {
      energies[j] += sample_->noise(bin) *
                     std::inner_product(powers, powers + stride, priors + j * stride, 0.0);
    }
  }
  return normalised(energies);
}

}  // namespace unpan::room
