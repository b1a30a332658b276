#include "locate/offset.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <optional>
#include <utility>

#include "dsp/constants.hpp"
#include "dsp/framing.hpp"
#include "dsp/smoothing.hpp"
#include "locate/comparison.hpp"
#include "locate/curves.hpp"
#include "locate/room_signs.hpp"
#include "simd/denormals.hpp"

namespace unpan {
namespace {

constexpr size_t kMostFrames = 24;
constexpr int kOversampling = 8;
constexpr double kLeastOffset = 0.2;  // samples; less cannot be told from the scatter of a real mix
constexpr double kWhole = 0.025;  // closer than this to a whole number of samples is that number

constexpr double kSecondPeak = 0.4;  // any other peak must be under this share of the highest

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

// The lag of the correlation's one peak, or nothing if it has several or none.
std::optional<double> peak(Comparison& channels, int oversampling) {
  std::vector<double> sizes = channels.correlation_sizes(oversampling);
  const int middle = channels.longest_lag() * oversampling;
  const auto top = std::max_element(sizes.begin() + 1, sizes.end() - 1);
  const double height = *top;
  const auto place = static_cast<double>(top - sizes.begin());
  const double lag = (place - middle + apex(top[-1], height, top[1])) / oversampling;

  const double lobe = 0.75 * oversampling * static_cast<double>(channels.size()) /
                      static_cast<double>(channels.bins());
  double second = 0;
  for (size_t at = 0; at < sizes.size(); ++at) {
    if (std::abs(static_cast<double>(at) - place) > lobe) second = std::max(second, sizes[at]);
  }
  std::nth_element(sizes.begin(), sizes.begin() + middle, sizes.end());
  if (height <= std::max(kPeakOverNoise * sizes[middle], second / kSecondPeak)) return std::nullopt;
  // Without oversampling, the parabola puts the apex too near to a whole lag.
  return std::abs(lag) >= kLeastOffset / (oversampling > 1 ? 1 : 3) ? lag : 0;
}

bool has_source_with_another_delay(const Comparison& channels, double lag) {
  struct Group {
    double amplitude, turn;
    std::complex<double> cross;
  };
  std::array<Group, kOctaves * kPanGroups> groups{};
  for (size_t k = 1; k < channels.bins(); ++k) {
    const std::complex<double> undo = std::polar(1.0, channels.omega(k) * lag);
    const auto octave = static_cast<size_t>(std::ilogb(static_cast<double>(k)));
    for (const CrossSpectrum& frame : channels.frames()) {
      const auto [left, right, cross] = frame[k];
      const double amplitude = std::sqrt(left * right);
      const auto pan = static_cast<size_t>(std::atan2(left, right) * (1.999 * kPanGroups / kPi));
      Group& group = groups[octave * kPanGroups + pan];
      group.amplitude += amplitude;
      group.turn += amplitude * channels.omega(k);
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
bool has_source_at_zero_lag(const Comparison& channels, double lag) {
  double all = 0, excess = 0;
  for (size_t k = 0; k < channels.bins(); ++k) {
    const bool telling = std::abs(std::sin(channels.omega(k) * lag)) > kTellingSine;
    for (const CrossSpectrum& frame : channels.frames()) {
      const double amplitude = std::sqrt(frame[k].left * frame[k].right);
      all += amplitude;
      if (!telling) continue;
      const double phase = std::arg(frame[k].cross);
      const double opposite = std::remainder(phase + 2 * channels.omega(k) * lag, 2 * kPi);
      excess += amplitude * (bell(phase / kInPhase) - bell(opposite / kInPhase));
    }
  }
  return excess > kSourceAtZeroLag * all;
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
  const bool is_aligned = peak(comparison, 1) == 0;
  if (is_aligned && !may_be_a_room(comparison)) return {};

  comparison.clear();
  for (const float* frame : frames) comparison.add(frame);
  double lag = is_aligned ? 0 : peak(comparison, kOversampling).value_or(0);
  if (std::abs(lag) <= max_delay || has_source_with_another_delay(comparison, lag) ||
      has_source_at_zero_lag(comparison, lag)) {
    lag = 0;
  }
  const RoomSigns signs = room_signs(comparison, lag);
  if (signs.explain_the_phase) return {0, signs.seem_a_room, true};
  return {std::abs(lag - std::round(lag)) < kWhole ? std::round(lag) : to_hundredths(lag),
          signs.seem_a_room};
}

}  // namespace unpan
