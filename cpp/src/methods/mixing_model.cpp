#include "methods/mixing_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "dsp/constants.hpp"
#include "limits.hpp"

namespace unpan {

Steering undelayed_steering(double pan) {
  // Two sines, so that mirrored pans give mirrored gains to the last bit and the far side is 0.
  const auto gain = [](double side) { return static_cast<float>(std::sin((1 + side) * kPi / 4)); };
  return {gain(-pan), gain(pan), false, {}};
}

MixingModel::MixingModel(std::vector<Source> sources, int rate, size_t bins)
    : sources_(std::move(sources)), rate_(rate), bins_(bins), turns_(2 * count() * padded(bins)) {
  require_range("The sample rate in Hz", rate, kMinRate, kMaxRate);
  float* row = turns_.data();
  for (const auto& [pan, delay] : sources_) {
    const Spectrum turn{row, row + padded(bins)};
    row += 2 * padded(bins);
    std::fill_n(turn.re, padded(bins), 1.0F);
    const double radians_per_bin = -2 * kPi * delay / static_cast<double>(fft_size());
    for (size_t bin = 0; delay != 0 && bin < bins; ++bin) {
      turn.re[bin] = static_cast<float>(std::cos(radians_per_bin * static_cast<double>(bin)));
      turn.im[bin] = static_cast<float>(std::sin(radians_per_bin * static_cast<double>(bin)));
    }
    const Steering gains = undelayed_steering(pan);
    steering_.push_back({gains.left, gains.right, delay != 0, turn});
  }
}

bool MixingModel::delayed() const {
  return std::any_of(steering_.begin(), steering_.end(),
                     [](const Steering& source) { return source.delayed; });
}

void MixingModel::set_pan(size_t j, double pan) {
  const Steering gains = undelayed_steering(pan);
  sources_[j].pan = pan;
  steering_[j].left = gains.left;
  steering_[j].right = gains.right;
}

}  // namespace unpan
