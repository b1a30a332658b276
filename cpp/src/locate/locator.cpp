#include "locate/locator.hpp"

#include <algorithm>
#include <utility>

#include "limits.hpp"
#include "simd/denormals.hpp"

namespace unpan {
namespace {

// A short recording needs every vote it can get, so the first frames (10 s at 44.1 kHz) overlap by
// half, and each votes with the one before. A long one has votes to spare: the rest of it is heard
// once, in pairs of frames that do not overlap. A vote weighs the frame lengths it stands for.
constexpr size_t kOverlappingFrames = 216;

// The first frame has none to pair with. The last is cut off, and a cut is a click that seems to
// come from one place. Both get a say only where no other frame has one.
constexpr float kEndFrameWeight = 1e-6F;

}  // namespace

Locator::Locator(int rate, double max_delay)
    : histograms_(rate, max_delay), counter_(histograms_) {}

void Locator::add(const float* interleaved, size_t frames) {
  require(interleaved != nullptr || frames == 0, "The audio must not be null.");
  const simd::FlushDenormals flush;
  const size_t size = histograms_.fft_size;
  while (frames > 0) {
    const size_t taken = std::min(frames, size - pending_.size() / 2);
    histograms_.channels.add(interleaved, taken);
    histograms_.length += taken;
    if (taken == size && frames_ >= kOverlappingFrames) {
      count_frame(interleaved);  // no need for a copy
    } else {
      pending_.insert(pending_.end(), interleaved, interleaved + 2 * taken);
      if (pending_.size() == 2 * size) {
        pending_.erase(pending_.begin(), pending_.begin() + 2 * count_frame(pending_.data()));
      }
    }
    interleaved += 2 * taken;
    frames -= taken;
  }
}

Histograms Locator::histograms() const {
  const simd::FlushDenormals flush;
  Locator ended = *this;
  ended.pending_.resize(2 * histograms_.fft_size);
  ended.counter_.analyse(ended.pending_.data());
  ended.counter_.count(kEndFrameWeight, ended.histograms_);
  return std::move(ended.histograms_);
}

ptrdiff_t Locator::count_frame(const float* frame) {
  const auto size = static_cast<ptrdiff_t>(histograms_.fft_size);
  const size_t index = frames_++;
  counter_.analyse(frame);
  if (index < kOverlappingFrames) {
    counter_.count(index == 0 ? kEndFrameWeight : 0.5F, histograms_);
    return size / 2;
  }
  if (index % 2 == 1) counter_.count(2, histograms_);
  return size;
}

}  // namespace unpan
