#include "locate/offset.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numeric>
#include <optional>
#include <utility>

#include "dsp/alignment.hpp"
#include "dsp/constants.hpp"
#include "dsp/framing.hpp"
#include "dsp/smoothing.hpp"
#include "locate/curves.hpp"
#include "simd/denormals.hpp"

namespace unpan {
namespace {

constexpr size_t kMostFrames = 24;
constexpr size_t kFirstLook = 4;  // frames that settle it, if they plainly agree on no offset
// Above this, lossy coders and worn tape keep little of the phase.
constexpr size_t kTopHz = 10'000;
constexpr int kOversampling = 8;
constexpr double kLeastOffset = 0.2;  // samples; less cannot be told from the scatter of a real mix
constexpr double kWhole = 0.025;  // closer than this to a whole number of samples is that number

// A peak must be this many times the median size of the correlation, which chance does not reach,
constexpr double kPeakOverNoise = 15;
// and any other must be under this share of it.
constexpr double kSecondPeak = 0.4;

// A bass has too few bins to raise a peak, so bins are also grouped by pan and octave. A group that
// agrees on another phase than the offset gives it is a source with a delay of its own.
constexpr size_t kPanGroups = 5, kOctaves = 16;
constexpr double kCoherent = 0.98;  // stereo microphones within a studio mix agree less well
constexpr double kPhaseError = 0.02, kDelayError = 0.4;  // allowed, in radians and in samples
constexpr double kDissent = 0.065;                       // of the amplitude

// A bin is in phase within about this many radians. Over 229 true offsets on real songs, up to 1.2%
// of the amplitude seemed to be at zero lag. A voice 6 dB under a delayed backing has 4% or more.
constexpr double kInPhase = 0.12;
constexpr double kSourceAtZeroLag = 0.02;
constexpr double kTellingSine = 0.3;  // with less, a bin's phase is alike at both lags

// A room gives each frequency a phase difference of its own, which lasts, while in a mix such
// differences come and go with the notes. Below this band, held notes can last too.
constexpr double kRoomLowHz = 1500, kRoomHighHz = 4000;
constexpr double kMaybeARoom = 0.06, kSeemsARoom = 0.15, kIsARoom = 0.2;
constexpr float kLeakage = 1e-6F;  // of a frame's loudest bin: fainter ones hold the window's phase
constexpr double kLeastPhaseVariance = 0.03, kRootMeanSquareWeight = 0.77;
// With a microphone close to each talker, less of the phase lasts. But each then has a peak of
// their own, on opposite sides and at least this far out, and nothing is in or out of phase.
constexpr double kCloseMicrophoneSeconds = 0.0005, kOppositePeak = 0.22, kIncoherent = 0.1;

struct Bin {
  float left, right;          // magnitudes
  std::complex<float> cross;  // R conj(L)
};
using CrossSpectrum = std::vector<Bin>;

float power(const Bin& bin) { return bin.left * bin.left + bin.right * bin.right; }

float loudest_power(const CrossSpectrum& frame) {
  float loudest = 0;
  for (const Bin& bin : frame) loudest = std::max(loudest, power(bin));
  return loudest;
}

// The highest peaks on the two sides of zero lag, over the noise.
struct Sides {
  double lower, higher;
};

// The channels of some frames, compared bin by bin.
class Comparison {
 public:
  Comparison(int rate, size_t size)
      : framing_(size, size, "hamming"),
        fft_(framing_.fft()),
        spectrum_(1, framing_.bins()),
        bins_(std::min(kTopHz * size / static_cast<size_t>(rate), size / 2)),
        bin_hz_(rate / static_cast<double>(size)),
        longest_(max_offset(rate)) {}

  void clear() { frames_.clear(); }
  void add(const float* frame);

  // The lag of the correlation's one peak, or nothing if it has several or none.
  std::optional<double> peak(int oversampling);
  bool has_source_with_another_delay(double lag) const;
  bool has_source_at_zero_lag(double lag) const;
  double lasting_phase(double lag) const;
  Sides side_peaks();
  double coherence() const;

 private:
  double omega(size_t bin) const {
    return 2 * kPi * static_cast<double>(bin) / static_cast<double>(framing_.size());
  }
  size_t room_begin() const { return static_cast<size_t>(kRoomLowHz / bin_hz_); }
  size_t room_end() const { return std::min(static_cast<size_t>(kRoomHighHz / bin_hz_), bins_); }
  std::vector<std::complex<double>> whitened_sum() const;
  std::vector<double> correlation_sizes(int oversampling);

  Framing framing_;
  Fft fft_;
  StereoSpectra spectrum_;
  size_t bins_;
  double bin_hz_;
  int longest_;
  std::vector<CrossSpectrum> frames_;
};

void Comparison::add(const float* frame) {
  const auto& [left, right] = spectrum_[0];
  fft_.forward(frame, framing_.analysis_window(), spectrum_[0]);
  CrossSpectrum& bins = frames_.emplace_back(bins_);
  for (size_t k = 0; k < bins_; ++k) {
    const float a = left.re[k], b = left.im[k], c = right.re[k], d = right.im[k];
    bins[k] = {std::sqrt(a * a + b * b), std::sqrt(c * c + d * d), {c * a + d * b, d * a - c * b}};
  }
}

// R conj(L) at about unit size, summed over the frames and tapered.
std::vector<std::complex<double>> Comparison::whitened_sum() const {
  std::vector<std::complex<double>> sum(bins_);
  for (const CrossSpectrum& frame : frames_) {
    const float loudest = loudest_power(frame);
    for (size_t k = 0; k < bins_; ++k) {
      // A hard-panned bin has no phase to give, and one 70 dB down has only the window's.
      const float floor = 0.02F * power(frame[k]) + 1e-7F * loudest + 1e-30F;
      sum[k] += frame[k].cross / (frame[k].left * frame[k].right + floor);
    }
  }
  for (size_t k = 0; k < bins_; ++k) {
    sum[k] *= std::cos(kPi / 2 * static_cast<double>(k) / static_cast<double>(bins_ - 1));
  }
  return sum;
}

// From the lag -longest_ to longest_. Each fraction of a sample takes a transform.
std::vector<double> Comparison::correlation_sizes(int oversampling) {
  const std::vector<std::complex<double>> cross = whitened_sum();
  const auto size = static_cast<int>(framing_.size());
  std::vector<double> sizes(2 * longest_ * oversampling + 1);
  spectrum_.clear();
  const Spectrum shifted = spectrum_[0].left;
  for (int fraction = 0; fraction < oversampling; ++fraction) {
    for (size_t k = 0; k < bins_; ++k) {
      const auto value =
          fraction ? cross[k] * std::polar(1.0, omega(k) * fraction / oversampling) : cross[k];
      shifted.re[k] = static_cast<float>(value.real());
      shifted.im[k] = static_cast<float>(value.imag());
    }
    const float* correlation = fft_.inverse(shifted, spectrum_[0].right).first;
    int lag = -longest_;
    for (size_t at = fraction; at < sizes.size(); at += oversampling) {
      sizes[at] = std::abs(correlation[(size + lag++) % size]);
    }
  }
  return sizes;
}

std::optional<double> Comparison::peak(int oversampling) {
  std::vector<double> sizes = correlation_sizes(oversampling);
  const int middle = longest_ * oversampling;
  const auto top = std::max_element(sizes.begin() + 1, sizes.end() - 1);
  const double height = *top;
  const auto place = static_cast<double>(top - sizes.begin());
  const double lag = (place - middle + apex(top[-1], height, top[1])) / oversampling;

  const double lobe =
      0.75 * oversampling * static_cast<double>(framing_.size()) / static_cast<double>(bins_);
  double second = 0;
  for (size_t at = 0; at < sizes.size(); ++at) {
    if (std::abs(static_cast<double>(at) - place) > lobe) second = std::max(second, sizes[at]);
  }
  std::nth_element(sizes.begin(), sizes.begin() + middle, sizes.end());
  if (height <= std::max(kPeakOverNoise * sizes[middle], second / kSecondPeak)) return std::nullopt;
  // Without oversampling, the parabola puts the apex too near to a whole lag.
  return std::abs(lag) >= kLeastOffset / (oversampling > 1 ? 1 : 3) ? lag : 0;
}

bool Comparison::has_source_with_another_delay(double lag) const {
  struct Group {
    double amplitude, turn;
    std::complex<double> cross;
  };
  std::array<Group, kOctaves * kPanGroups> groups{};
  for (size_t k = 1; k < bins_; ++k) {
    const std::complex<double> undo = std::polar(1.0, omega(k) * lag);
    const auto octave = static_cast<size_t>(std::ilogb(static_cast<double>(k)));
    for (const CrossSpectrum& frame : frames_) {
      const auto [left, right, cross] = frame[k];
      const double amplitude = std::sqrt(left * right);
      const auto pan = static_cast<size_t>(std::atan2(left, right) * (1.999 * kPanGroups / kPi));
      Group& group = groups[octave * kPanGroups + pan];
      group.amplitude += amplitude;
      group.turn += amplitude * omega(k);
      group.cross += std::complex<double>(cross) * undo / (amplitude + 1e-30);
    }
  }
  double all = 0, dissenting = 0;
  for (const auto& [amplitude, turn, cross] : groups) {
    const double allowed = kPhaseError * amplitude + (kDelayError + std::abs(lag) / 10) * turn;
    const bool coherent = std::abs(cross) > kCoherent * amplitude;
    if (coherent && std::abs(cross.imag()) > allowed) dissenting += amplitude;
    all += amplitude;
  }
  return dissenting > kDissent * all;
}

// Then the lag is an effect on the other sources, and no fault of the channel. Chance puts as many
// bins in phase at twice the lag as at none, so those are subtracted.
bool Comparison::has_source_at_zero_lag(double lag) const {
  double all = 0, excess = 0;
  for (size_t k = 0; k < bins_; ++k) {
    const bool telling = std::abs(std::sin(omega(k) * lag)) > kTellingSine;
    for (const CrossSpectrum& frame : frames_) {
      const double amplitude = std::sqrt(frame[k].left * frame[k].right);
      all += amplitude;
      if (!telling) continue;
      const double phase = std::arg(frame[k].cross);
      const double opposite = std::remainder(phase + 2 * omega(k) * lag, 2 * kPi);
      excess += amplitude * (bell(phase / kInPhase) - bell(opposite / kInPhase));
    }
  }
  return excess > kSourceAtZeroLag * all;
}

// With the lag undone: how the frames' phase differences correlate. Those of talkers on opposite
// sides cancel in the mean, but not in the root mean square.
double Comparison::lasting_phase(double lag) const {
  const size_t begin = room_begin(), width = room_end() - begin, frames = frames_.size();
  if (frames < kFirstLook) return 0;
  std::vector<float> sines(frames * width), leakage(frames);
  for (size_t t = 0; t < frames; ++t) leakage[t] = kLeakage * loudest_power(frames_[t]) + 1e-30F;
  for (size_t k = 0; k < width; ++k) {
    const std::complex<float> undo(lag == 0 ? 1 : std::polar(1.0, omega(begin + k) * lag));
    for (size_t t = 0; t < frames; ++t) {
      const auto [left, right, cross] = frames_[t][begin + k];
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

Sides Comparison::side_peaks() {
  const auto least =
      static_cast<int>(kCloseMicrophoneSeconds * bin_hz_ * static_cast<double>(framing_.size()));
  const std::vector<double> sizes = correlation_sizes(1);
  const double noise = quantile(sizes, 0.5) + 1e-30;
  const double early = *std::max_element(sizes.begin(), sizes.begin() + longest_ - least);
  const double late = *std::max_element(sizes.begin() + longest_ + least + 1, sizes.end());
  return {std::min(early, late) / noise, std::max(early, late) / noise};
}

// The size of the mean cosine of the phase difference, in the room's band.
double Comparison::coherence() const {
  double sum = 0;
  for (const CrossSpectrum& frame : frames_) {
    for (size_t k = room_begin(); k < room_end(); ++k)
      sum += frame[k].cross.real() / (frame[k].left * frame[k].right + 1e-30);
  }
  return std::abs(sum) / static_cast<double>(frames_.size() * (room_end() - room_begin()));
}

bool sounds(const std::vector<float>& frame) {
  constexpr size_t kGlance = 16;  // samples from one that is looked at to the next
  for (size_t n = 0; n + 1 < frame.size(); n += 2 * kGlance) {
    if (frame[n] != 0 || frame[n + 1] != 0) return true;
  }
  return false;
}

}  // namespace

// A frame must dwarf the longest offset.
OffsetFinder::OffsetFinder(int rate)
    : rate_(rate), size_(4 * default_fft_size(rate)), step_(size_) {}

void OffsetFinder::add(const float* interleaved, size_t length) {
  for (size_t at = 0; at < length;) {
    const size_t skipped = std::min(skip_, length - at);
    skip_ -= skipped;
    at += skipped;
    const size_t taken = std::min(length - at, size_ - pending_.size() / 2);
    pending_.insert(pending_.end(), interleaved + 2 * at, interleaved + 2 * (at + taken));
    at += taken;
    if (pending_.size() == 2 * size_) keep_pending();
  }
}

void OffsetFinder::keep_pending() {
  if (!sounds(pending_)) return pending_.clear();
  frames_.push_back(std::exchange(pending_, {}));
  if (frames_.size() > kMostFrames) {
    for (size_t kept = 1; 2 * kept < frames_.size(); ++kept) frames_[kept].swap(frames_[2 * kept]);
    frames_.resize((frames_.size() + 1) / 2);
    step_ *= 2;
  }
  skip_ = step_ - size_;
}

PhaseFinding OffsetFinder::find(double max_delay) const {
  std::vector<const float*> frames;
  frames.reserve(frames_.size() + 1);
  for (const Samples& frame : frames_) frames.push_back(frame.data());
  Samples last;
  if (frames.size() < kFirstLook && sounds(pending_)) {
    last = pending_;
    last.resize(2 * size_);
    frames.push_back(last.data());
  }
  if (frames.empty()) return {};

  const simd::FlushDenormals flush;
  Comparison comparison(rate_, size_);
  const size_t stride = std::max<size_t>(frames.size() / kFirstLook, 1);
  for (size_t at = 0; at < frames.size(); at += stride) comparison.add(frames[at]);
  const bool is_aligned = comparison.peak(1) == 0;
  if (is_aligned && comparison.lasting_phase(0) < kMaybeARoom) return {};

  comparison.clear();
  for (const float* frame : frames) comparison.add(frame);
  double lag = is_aligned ? 0 : comparison.peak(kOversampling).value_or(0);
  if (std::abs(lag) <= max_delay || comparison.has_source_with_another_delay(lag) ||
      comparison.has_source_at_zero_lag(lag)) {
    lag = 0;
  }
  const double lasting = comparison.lasting_phase(lag);
  if (lasting > kIsARoom) return {0, true, true};
  if (lasting > kMaybeARoom && comparison.coherence() < kIncoherent) {
    const auto [lower, higher] = comparison.side_peaks();
    if (lag == 0) return {0, lasting > kSeemsARoom || higher > kPeakOverNoise, true};
    const bool is_far = std::abs(lag) > kCloseMicrophoneSeconds * rate_;
    if (is_far && lower > kOppositePeak * higher) return {0, true, true};
  }
  return {std::abs(lag - std::round(lag)) < kWhole ? std::round(lag) : to_hundredths(lag),
          lasting > kSeemsARoom};
}

}  // namespace unpan
