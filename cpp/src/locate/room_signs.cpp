#include "locate/room_signs.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dsp/smoothing.hpp"

namespace unpan {
namespace {

// A room gives each frequency a phase difference of its own, which lasts, while in a mix such
// differences come and go with the notes. Below this band, held notes can last too.
constexpr double kRoomLowHz = 1500, kRoomHighHz = 4000;
constexpr double kMaybeARoom = 0.06, kSeemsARoom = 0.15, kIsARoom = 0.2;
constexpr float kLeakage = 1e-6F;  // of a frame's loudest bin: fainter ones hold the window's phase
constexpr double kLeastPhaseVariance = 0.03, kRootMeanSquareWeight = 0.77;
// With a microphone close to each talker, less of the phase lasts. But each then has a peak of
// their own, on opposite sides and at least this far out, and nothing is in or out of phase.
constexpr double kCloseMicrophoneSeconds = 0.0005, kOppositePeak = 0.22, kIncoherent = 0.1;

// The highest peaks on the two sides of zero lag, over the noise.
struct Sides {
  double lower, higher;
};

size_t band_begin(const Comparison& channels) {
  return static_cast<size_t>(kRoomLowHz / channels.bin_hz());
}

size_t band_end(const Comparison& channels) {
  return std::min(static_cast<size_t>(kRoomHighHz / channels.bin_hz()), channels.bins());
}

double close_microphone_lag(const Comparison& channels) {
  return kCloseMicrophoneSeconds * channels.bin_hz() * static_cast<double>(channels.size());
}

// With the lag undone: how the frames' phase differences correlate. Those of talkers on opposite
// sides cancel in the mean, but not in the root mean square.
double lasting_phase(const Comparison& channels, double lag) {
  const std::vector<CrossSpectrum>& spectra = channels.frames();
  const size_t begin = band_begin(channels), width = band_end(channels) - begin;
  const size_t frames = spectra.size();
  if (frames < kFirstLook) return 0;
  std::vector<float> sines(frames * width), leakage(frames);
  for (size_t t = 0; t < frames; ++t) leakage[t] = kLeakage * loudest_power(spectra[t]) + 1e-30F;
  for (size_t k = 0; k < width; ++k) {
    const std::complex<float> undo(lag == 0 ? 1 : std::polar(1.0, channels.omega(begin + k) * lag));
    for (size_t t = 0; t < frames; ++t) {
      const auto [left, right, cross] = spectra[t][begin + k];
      sines[t * width + k] = 2 * (cross.real() * undo.imag() + cross.imag() * undo.real()) /
                             (left * left + right * right + leakage[t]);
    }
  }
  double variance = 0, mean = 0, mean_square = 0;
  const double pairs = static_cast<double>(frames * (frames - 1)) / 2;
  for (size_t t = 0; t < frames; ++t) {
    const float* one = &sines[t * width];
    variance += std::inner_product(one, one + width, one, 0.0F) / static_cast<double>(frames);
    for (size_t u = 0; u < t; ++u) {
      const double product = std::inner_product(one, one + width, &sines[u * width], 0.0F);
      mean += product / pairs;
      mean_square += product * product / pairs;
    }
  }
  if (variance <= kLeastPhaseVariance * static_cast<double>(width)) return 0;
  return std::max(mean, kRootMeanSquareWeight * std::sqrt(mean_square)) / variance;
}

Sides side_peaks(Comparison& channels) {
  const auto least = static_cast<int>(close_microphone_lag(channels));
  const std::vector<double> sizes = channels.correlation_sizes(1);
  const double noise = quantile(sizes, 0.5) + 1e-30;
  const auto zero_lag = sizes.begin() + channels.longest_lag();
  const double early = *std::max_element(sizes.begin(), zero_lag - least);
  const double late = *std::max_element(zero_lag + least + 1, sizes.end());
  return {std::min(early, late) / noise, std::max(early, late) / noise};
}

// The size of the mean cosine of the phase difference, in the room's band.
double coherence(const Comparison& channels) {
  const size_t begin = band_begin(channels), end = band_end(channels);
  double sum = 0;
  for (const CrossSpectrum& frame : channels.frames()) {
    for (size_t k = begin; k < end; ++k)
      sum += frame[k].cross.real() / (frame[k].left * frame[k].right + 1e-30);
  }
  return std::abs(sum) / static_cast<double>(channels.frames().size() * (end - begin));
}

}  // namespace

bool may_be_a_room(const Comparison& channels) { return lasting_phase(channels, 0) >= kMaybeARoom; }

RoomSigns room_signs(Comparison& channels, double lag) {
  const double lasting = lasting_phase(channels, lag);
  if (lasting > kIsARoom) return {true, true};
  if (lasting > kMaybeARoom && coherence(channels) < kIncoherent) {
    const auto [lower, higher] = side_peaks(channels);
    if (lag == 0) return {lasting > kSeemsARoom || higher > kPeakOverNoise, true};
    const bool is_far = std::abs(lag) > close_microphone_lag(channels);
    if (is_far && lower > kOppositePeak * higher) return {true, true};
  }
  return {lasting > kSeemsARoom, false};
}

}  // namespace unpan
