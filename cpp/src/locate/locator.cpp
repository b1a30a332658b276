#include "locate/locator.hpp"

#include <algorithm>
#include <cstdint>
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

Locator::Locator(int rate, double max_delay, bool every_hop)
    : histograms_(rate, max_delay),
      counter_(histograms_),
      overlapping_frames_(every_hop ? SIZE_MAX : kOverlappingFrames) {}

void Locator::add(const float* interleaved, size_t frames, Timeline* timeline) {
  require(interleaved != nullptr || frames == 0, "The audio must not be null.");
  const simd::FlushDenormals flush;
  const size_t size = histograms_.fft_size;
  while (frames > 0) {
    const size_t taken = std::min(frames, size - pending_.size() / 2);
    histograms_.channels.add(interleaved, taken);
    histograms_.length += taken;
    if (taken == size && frames_ >= overlapping_frames_) {
      count_frame(interleaved, timeline);  // no need for a copy
    } else {
      pending_.insert(pending_.end(), interleaved, interleaved + 2 * taken);
      if (pending_.size() == 2 * size) {
        pending_.erase(pending_.begin(),
                       pending_.begin() + 2 * count_frame(pending_.data(), timeline));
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

ptrdiff_t Locator::count_frame(const float* frame, Timeline* timeline) {
  const size_t size = histograms_.fft_size, index = frames_++;
  const bool overlaps = index < overlapping_frames_;
  const size_t hop = overlaps ? size / 2 : size;
  counter_.analyse(frame);
  if (overlaps || index % 2 == 1) {
    const float worth = index == 0 ? kEndFrameWeight : overlaps ? 0.5F : 2;
    counter_.count(worth, histograms_, timeline);
    if (timeline) timeline->end_frame(start_ + (size - hop) / 2, 2 * worth);  // amid the pair
  }
  start_ += hop;
  return static_cast<ptrdiff_t>(hop);
}

}  // namespace unpan
