#include "methods/mixing_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "dsp/constants.hpp"
#include "limits.hpp"

namespace unpan {
namespace {

// Where two sources cross, nothing tells them apart, and unmixing them would amplify without limit.
constexpr double kCrossingGap = 0.002;

Steering moved(Steering steering, double pan) {
  const Steering gains = undelayed_steering(pan);
  steering.left = gains.left;
  steering.right = gains.right;
  steering.pan = pan;
  return steering;
}

// Each source that moves takes the nearest pan that is clear of those that do not, and of those
// before it. That may lie a little beyond the field.
void keep_apart(const std::vector<Source>& sources, double* pans) {
  const auto is_placed = [&](size_t i, size_t j) { return i < j || sources[i].path.empty(); };
  for (size_t j = 0; j < sources.size(); ++j) {
    const auto is_clear = [&](double pan) {
      for (size_t i = 0; i < sources.size(); ++i) {
        if (is_placed(i, j) && std::abs(pan - pans[i]) < 0.999 * kCrossingGap) return false;
      }
      return true;
    };
    if (sources[j].path.empty() || is_clear(pans[j])) continue;
    double best = INFINITY;
    for (size_t i = 0; i < sources.size(); ++i) {
      for (const double pan : {pans[i] - kCrossingGap, pans[i] + kCrossingGap}) {
        const bool nearer = std::abs(pan - pans[j]) < std::abs(best - pans[j]);
        if (is_placed(i, j) && nearer && is_clear(pan)) best = pan;
      }
    }
    pans[j] = best;
  }
}

}  // namespace

Steering undelayed_steering(double pan) {
  // Two sines, so that mirrored pans give mirrored gains to the last bit and the far side is 0.
  const auto gain = [](double side) { return static_cast<float>(std::sin((1 + side) * kPi / 4)); };
  return {gain(-pan), gain(pan), false, {}, pan};
}

MixingModel::MixingModel(std::vector<Source> sources, int rate, size_t bins)
    : sources_(std::move(sources)), rate_(rate), bins_(bins), turns_(2 * count() * padded(bins)) {
  require_range("The sample rate in Hz", rate, kMinRate, kMaxRate);
  float* row = turns_.data();
  for (const auto& [pan, delay, path, response] : sources_) {
    moves_ |= !path.empty();
    const Spectrum turn{row, row + padded(bins)};
    row += 2 * padded(bins);
    std::fill_n(turn.re, padded(bins), 1.0F);
    const double radians_per_bin = -2 * kPi * delay / static_cast<double>(fft_size());
    for (size_t bin = 0; delay != 0 && bin < bins; ++bin) {
      turn.re[bin] = static_cast<float>(std::cos(radians_per_bin * static_cast<double>(bin)));
      turn.im[bin] = static_cast<float>(std::sin(radians_per_bin * static_cast<double>(bin)));
    }
    const Steering gains = undelayed_steering(pan);
    steering_.push_back({gains.left, gains.right, delay != 0, turn, pan});
  }
}

bool MixingModel::delayed() const {
  return std::any_of(steering_.begin(), steering_.end(),
                     [](const Steering& source) { return source.delayed; });
}

void MixingModel::steer_at(double seconds, Steering* out) const {
  double pans[kMaxSources] = {};
  for (size_t j = 0; j < count(); ++j) {
    pans[j] = sources_[j].path.empty() ? sources_[j].pan : pan_at(sources_[j].path, seconds);
  }
  keep_apart(sources_, pans);
  for (size_t j = 0; j < count(); ++j) out[j] = moved(steering_[j], pans[j]);
}

void MixingModel::set_pan(size_t j, double pan) {
  sources_[j].pan = pan;
  steering_[j] = moved(steering_[j], pan);
}

}  // namespace unpan
