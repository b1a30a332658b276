#include "room/direct_path.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "dsp/constants.hpp"
#include "dsp/fft.hpp"
#include "locate/curves.hpp"

namespace unpan::room {
namespace {

constexpr size_t kLags = 8192;  // over a frame: a few for each period of the highest frequency
constexpr double kLongestDelay = 0.02;    // seconds: seven metres
constexpr double kDelayOfASide = 0.0006;  // seconds, as between the ears

}  // namespace

DirectPath::DirectPath(const Model& model, size_t talker) : bin_hz(model.sample().bin_hz()) {
  const size_t begin = model.sample().bins_below(kSpeechLowHz);
  const size_t end = std::min(model.bins(), model.sample().bins_below(kSpeechHighHz));
  const auto count = static_cast<double>(end - begin);
  // The real and imaginary parts of the transform of L conj(R) along frequency.
  const StereoSpectra spectra(1, kLags / 2 + 1);
  const auto [real, imaginary] = spectra[0];
  for (size_t bin = begin; bin < end; ++bin) {
    const Point& point = model.response(bin, talker);
    tilt += point.x / count;
    real.re[bin] = imaginary.im[bin] = point.y;
    imaginary.re[bin] = point.z;
    real.im[bin] = -point.z;
  }
  Fft fft(kLags);
  const Fft::Signals parts = fft.inverse(real, imaginary);
  const auto at_lag = [&](int lag) {
    const size_t place = (kLags + lag) % kLags;
    return std::complex<double>(parts.first[place], parts.second[place]) / (2 * count);
  };
  const auto size = [&](int lag) { return std::abs(at_lag(lag)); };
  const auto reach = static_cast<int>(kLongestDelay * bin_hz * kLags);
  int best = 0;
  for (int lag = -reach; lag <= reach; ++lag) best = size(lag) > size(best) ? lag : best;
  seconds = (best + std::clamp(apex(size(best - 1), size(best), size(best + 1)), -0.5, 0.5)) /
            (bin_hz * kLags);
  for (size_t bin = begin; bin < end; ++bin) {
    const Point& point = model.response(bin, talker);
    const double turn = -2 * kPi * static_cast<double>(bin) * bin_hz * seconds;
    cross += std::complex<double>(point.y, point.z) * std::polar(1 / count, turn);
  }
}

Point DirectPath::at(size_t bin) const {
  const std::complex<float> turned(
      cross * std::polar(1.0, 2 * kPi * static_cast<double>(bin) * bin_hz * seconds));
  return {static_cast<float>(tilt), turned.real(), turned.imag()};
}

double DirectPath::apparent_pan() const {
  const double by_level = std::atan2(-tilt, std::abs(cross)) * 2 / kPi;
  return std::tanh(std::atanh(0.999 * by_level) - std::tanh(seconds / kDelayOfASide));
}

}  // namespace unpan::room
