#include "room/sample.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "dsp/smoothing.hpp"
#include "kernels/room.hpp"
#include "methods/response.hpp"
#include "simd/denormals.hpp"

namespace unpan::room {
namespace {

using kernels::kRoomBand;

constexpr double kTopHz = 16000;
constexpr size_t kStretches = 32, kStretchFrames = 12;

// A stretch is described by every few bins in the band where speech is strong.
constexpr double kVoiceLowHz = 200, kVoiceHighHz = 4000;
constexpr size_t kVoiceStep = 3;
// A stretch with this many others close by can go.
constexpr size_t kCompanions = 4;

// A frame is a pause if it is 35 dB below the loud ones, or else both within 5 dB of the quietest
// and 12 dB below the loud ones.
constexpr double kInaudible = 3e-4, kOverQuietest = 3, kUnderLoud = 0.06;

constexpr double kQuietest = 0.03;  // of the frames
// Where there is no noise, the quietest frames hold speech, so bins count until 10 dB below them.
constexpr float kNoiseMargin = 0.1F;

constexpr float kGreatestPower = 1e9F;  // over the noise: products of powers must fit a float

size_t whole_bands_below(double hz, double bin_hz, size_t bins) {
  return std::min(static_cast<size_t>(hz / bin_hz), bins) / kRoomBand * kRoomBand;
}

}  // namespace

size_t Sample::bins_below(double hz) const { return whole_bands_below(hz, bin_hz_, bins_); }

void Sample::divide_by_noise(const std::vector<float>& noise) {
  noise_ = noise;
  for (size_t bin = 0; bin < bins_; ++bin) {
    float* powers = at(bin).data;
    for (size_t t = 0; t < frames_; ++t)
      powers[t] = std::min(powers[t] / noise[bin], kGreatestPower);
  }
}

Sampler::Sampler(int rate)
    : framing_(room_fft_size(rate), room_fft_size(rate) / kRoomOverlap, "sine"),
      fft_(framing_.fft()),
      spectrum_(1, framing_.bins()),
      bin_hz_(rate / static_cast<double>(framing_.size())),
      bins_(whole_bands_below(kTopHz, bin_hz_, framing_.bins())),
      pending_(framing_.size()) {}  // half a frame of silence, so that the first is centred on 0

void Sampler::add(const float* interleaved, size_t length) {
  const simd::FlushDenormals flush;
  for (size_t at = 0; at < length;) {
    const size_t taken = std::min(length - at, framing_.size() - pending_.size() / 2);
    pending_.insert(pending_.end(), interleaved + 2 * at, interleaved + 2 * (at + taken));
    at += taken;
    if (pending_.size() < 2 * framing_.size()) return;
    add_frame();
    pending_.erase(pending_.begin(), pending_.begin() + static_cast<ptrdiff_t>(2 * framing_.hop()));
  }
}

void Sampler::add_frame() {
  fft_.forward(pending_.data(), framing_.analysis_window(), spectrum_[0]);
  Buffer frame(4 * bins_);
  simd::dispatch([&](auto isa) {
    kernels::bin_directions(isa, spectrum_[0], bins_, {frame.data(), bins_});
  });
  const auto lowest = static_cast<ptrdiff_t>(kVoiceLowHz / 2 / bin_hz_);  // above hum and rumble
  const double level =
      std::accumulate(frame.begin() + lowest, frame.begin() + static_cast<ptrdiff_t>(bins_), 0.0);
  if (level == 0) return;
  current_.frames.push_back(std::move(frame));
  current_.levels.push_back(level);
  current_.level = std::max(current_.level, level);
  if (current_.frames.size() == kStretchFrames) keep_stretch();
}

void Sampler::keep_stretch() {
  Stretch stretch = std::exchange(current_, {});
  describe(stretch);
  for (Stretch& other : kept_) {
    float distance = 0;
    for (size_t at = 0; at < stretch.halves[0].size(); ++at) {
      distance += (stretch.halves[0][at] - other.halves[0][at]) *
                  (stretch.halves[1][at] - other.halves[1][at]);
    }
    other.distances.push_back(distance);
    stretch.distances.push_back(distance);
  }
  stretch.distances.push_back(std::numeric_limits<float>::infinity());
  kept_.push_back(std::move(stretch));
  if (kept_.size() <= kStretches) return;
  const auto gone = static_cast<ptrdiff_t>(most_dispensable());
  kept_.erase(kept_.begin() + gone);
  for (Stretch& other : kept_) other.distances.erase(other.distances.begin() + gone);
}

void Sampler::describe(Stretch& stretch) const {
  const size_t end = whole_bands_below(kVoiceHighHz, bin_hz_, bins_),
               middle = stretch.frames.size() / 2;
  for (auto bin = static_cast<size_t>(kVoiceLowHz / bin_hz_); bin < end; bin += kVoiceStep) {
    for (size_t half = 0; half < 2; ++half) {
      float moments[4] = {std::numeric_limits<float>::min()};
      for (size_t t = half * middle; t < (half ? stretch.frames.size() : middle); ++t) {
        const Buffer& frame = stretch.frames[t];
        const float amplitude = std::sqrt(frame[bin]);
        moments[0] += amplitude;
        for (size_t k = 1; k < 4; ++k) moments[k] += amplitude * frame[k * bins_ + bin];
      }
      for (size_t k = 1; k < 4; ++k) stretch.halves[half].push_back(moments[k] / moments[0]);
    }
  }
}

// A third pause, since two show the noise, or else the stretch that has the most like it.
size_t Sampler::most_dispensable() const {
  const double threshold = speech_threshold();
  size_t pauses = 0, crowded = 0;
  float least = std::numeric_limits<float>::infinity();
  for (size_t at = 0; at < kept_.size(); ++at) {
    if (kept_[at].level < threshold) {
      if (++pauses > 2) return at;
      continue;
    }
    std::vector<float> distances = kept_[at].distances;
    std::nth_element(distances.begin(), distances.begin() + kCompanions, distances.end());
    if (distances[kCompanions] >= least) continue;
    least = distances[kCompanions];
    crowded = at;
  }
  return crowded;
}

double Sampler::speech_threshold() const {
  std::vector<double> levels;
  for (const Stretch& stretch : kept_)
    levels.insert(levels.end(), stretch.levels.begin(), stretch.levels.end());
  const double loud = quantile(levels, 0.9), quietest = quantile(levels, kQuietest);
  return std::max(kInaudible * loud, std::min(kOverQuietest * quietest, kUnderLoud * loud));
}

// The power of each band in its quieter frames.
std::vector<float> Sampler::noise_floor() const {
  std::vector<float> floor(bins_), powers;
  for (size_t first = 0; first < bins_; first += kRoomBand) {
    powers.clear();
    for (const Stretch& stretch : kept_) {
      for (const Buffer& frame : stretch.frames) {
        powers.push_back(std::accumulate(&frame[first], &frame[first + kRoomBand], 0.0F) /
                         kRoomBand);
      }
    }
    const float power = std::max(quantile(powers, kQuietest), 1e-6F * quantile(powers, 1));
    std::fill_n(&floor[first], kRoomBand, std::max(kNoiseMargin * power, 1e-30F));
  }
  return floor;
}

Sample Sampler::finish() {
  const std::vector<float> silence(framing_.size());
  add(silence.data(), framing_.size() / 2);
  const simd::FlushDenormals flush;
  if (!current_.frames.empty()) keep_stretch();
  if (kept_.empty()) return {bins_, 0, bin_hz_};

  const double threshold = speech_threshold();
  std::vector<const float*> frames;
  for (const Stretch& stretch : kept_) {
    for (size_t t = 0; t < stretch.frames.size(); ++t) {
      if (stretch.levels[t] >= threshold) frames.push_back(stretch.frames[t].data());
    }
  }
  Sample sample(bins_, frames.size(), bin_hz_);
  for (size_t bin = 0; bin < bins_; ++bin) {
    const Rows rows = sample.at(bin);
    for (size_t k = 0; k < 4; ++k) {
      for (size_t t = 0; t < frames.size(); ++t)
        rows.data[k * rows.stride + t] = frames[t][k * bins_ + bin];
    }
  }
  sample.divide_by_noise(noise_floor());
  kept_.clear();
  return sample;
}

}  // namespace unpan::room
