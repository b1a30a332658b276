#include "room/grouping.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "kernels/room_fit.hpp"
#include "methods/response.hpp"

namespace unpan::room {
namespace {

constexpr int kRuns = 12, kRounds = 12;
constexpr size_t kBinStep = 2;  // neighbouring bins say much the same

}  // namespace

Likeness::Likeness(const Sample& sample, double low_hz, double high_hz)
    : frames_(sample.frames()), stride_(sample.stride()), values_(stride_ * stride_) {
  Buffer scratch(3 * stride_);
  simd::dispatch([&](auto isa) {
    for (size_t bin = sample.bins_below(low_hz); bin < sample.bins_below(high_hz);
         bin += kBinStep) {
      kernels::add_likeness(isa, sample.at(bin), stride_, {scratch.data(), stride_},
                            {values_.data(), stride_});
    }
  });
  // Frames that mostly overlap are alike whoever speaks.
  for (size_t u = 0; u < frames_; ++u) {
    for (size_t t = 0; t <= u; ++t) {
      float& value = values_[u * stride_ + t];
      if (u - t < kRoomOverlap / 2) value = 0;
      values_[t * stride_ + u] = value;
    }
  }
}

Likeness Likeness::operator+(Likeness other) const {
  for (size_t at = 0; at < values_.size(); ++at) other.values_[at] += values_[at];
  return other;
}

Groups Likeness::group(size_t count) const {
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same on every run
  Groups best(frames_), groups(frames_);
  double highest = 0;
  for (int run = 0; run < kRuns; ++run) {
    std::vector<const float*> seeds(count);
    for (const float*& seed : seeds) seed = row(random() % frames_);
    for (size_t t = 0; t < frames_; ++t) {
      const auto closer = [t](const float* one, const float* other) { return one[t] < other[t]; };
      groups[t] =
          static_cast<size_t>(std::max_element(seeds.begin(), seeds.end(), closer) - seeds.begin());
    }
    const double tightness = improve(groups, count);
    if (tightness <= highest) continue;
    highest = tightness;
    best = groups;
  }
  return best;
}

// Spherical k-means, which needs only the products of frames. Returns the sum of the centres'
// norms.
double Likeness::improve(Groups& groups, size_t count) const {
  std::vector<float> products(count * frames_);  // of each group's sum with each frame
  const auto add = [&](size_t frame, float sign) {
    float* sums = &products[groups[frame] * frames_];
    for (size_t t = 0; t < frames_; ++t) sums[t] += sign * row(frame)[t];
  };
  for (size_t t = 0; t < frames_; ++t) add(t, 1);
  double tightness = 0;
  for (int round = 0; round < kRounds; ++round) {
    std::vector<double> norms(count);
    for (size_t t = 0; t < frames_; ++t) norms[groups[t]] += products[groups[t] * frames_ + t];
    tightness = 0;
    for (double& norm : norms) tightness += norm = std::sqrt(std::max(norm, 1e-9));
    Groups next(frames_);
    for (size_t t = 0; t < frames_; ++t) {
      const auto score = [&](size_t j) { return products[j * frames_ + t] / norms[j]; };
      for (size_t j = 1; j < count; ++j) next[t] = score(j) > score(next[t]) ? j : next[t];
    }
    if (next == groups) break;
    for (size_t t = 0; t < frames_; ++t) {
      if (next[t] == groups[t]) continue;
      add(t, -1);
      groups[t] = next[t];
      add(t, 1);
    }
  }
  return tightness;
}

}  // namespace unpan::room
