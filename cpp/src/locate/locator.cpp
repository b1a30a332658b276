#include "locate/locator.hpp"

#include <algorithm>
#include <utility>

#include "limits.hpp"
#include "simd/denormals.hpp"

namespace unpan {
namespace {

// A short recording needs every vote it can get, so the first frames (10 s at 44.1 kHz) overlap by
// half, and each votes with the one before. A long one has votes to spare: the rest of it is heard
// once, in pairs of frames that do not overlap. A vote is worth the frame lengths it stands for.
constexpr size_t kOverlappingFrames = 216;

// The first frame has none to pair with. The last is cut off, and a cut is a click that seems to
// come from one place. Both get a say only where no other frame has one.
constexpr float kEndFrameWorth = 1e-6F;

}  // namespace

Locator::Locator(int rate, double max_delay) : evidence_(rate, max_delay), ballot_(evidence_) {}

void Locator::add(const float* interleaved, size_t frames) {
  require(interleaved != nullptr || frames == 0, "The audio must not be null.");
  const simd::FlushDenormals flush;
  const size_t size = evidence_.fft_size;
  while (frames > 0) {
    const size_t taken = std::min(frames, size - pending_.size() / 2);
    evidence_.channels.add(interleaved, taken);
    evidence_.length += taken;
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

Evidence Locator::evidence() const {
  const simd::FlushDenormals flush;
  Locator ended = *this;
  ended.pending_.resize(2 * evidence_.fft_size);
  ended.ballot_.hear(ended.pending_.data());
  ended.ballot_.count(kEndFrameWorth, ended.evidence_);
  return std::move(ended.evidence_);
}

ptrdiff_t Locator::count_frame(const float* frame) {
  const auto size = static_cast<ptrdiff_t>(evidence_.fft_size);
  const size_t index = frames_++;
  ballot_.hear(frame);
  if (index < kOverlappingFrames) {
    ballot_.count(index == 0 ? kEndFrameWorth : 0.5F, evidence_);
    return size / 2;
  }
  if (index % 2 == 1) ballot_.count(2, evidence_);
  return size;
}

}  // namespace unpan
