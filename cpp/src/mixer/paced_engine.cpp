#include "mixer/paced_engine.hpp"

#include <algorithm>
#include <utility>

namespace unpan {

PacedEngine::PacedEngine(Framing framing, std::unique_ptr<LiveSeparator> separator)
    : framing_(std::move(framing)),
      separator_(std::move(separator)),
      fft_(framing_.fft()),
      frame_(2 * framing_.size()),
      recent_(separator_->lookahead() + 1, framing_.bins()),
      joins_(separator_->count(),
             OverlapAdd(kernels::Synthesis{framing_.synthesis_window() + framing_.margin(),
                                           window_length(), hop()})),
      playing_(count() * 2 * hop()),
      pending_(playing_.size()) {
  reset();
}

void PacedEngine::advance(size_t length) {
  filled_ += length;
  // The forward transform, which ends the hop, counts as one more step.
  const size_t due = std::min(steps_, (steps_ + 1) * filled_ / hop());
  while (done_ < due) step(done_++);
  if (filled_ == hop()) begin_frame();
}

void PacedEngine::begin_frame() {
  playing_.swap(pending_);
  newest_ = (newest_ + 1) % recent_.size();
  fft_.forward(frame_.data(), framing_.analysis_window(), recent_[newest_]);
  float* window = &frame_[2 * framing_.margin()];
  std::copy(window + 2 * hop(), window + 2 * window_length(), window);
  steps_ = separator_->begin_frame() + count();
  filled_ = done_ = 0;
}

void PacedEngine::step(size_t index) {
  const size_t separating = steps_ - count();
  if (index < separating) {
    return separator_->step(index, recent_[(newest_ + 1) % recent_.size()], recent_[newest_]);
  }
  const size_t j = index - separating, margin = framing_.margin();
  const StereoSpectrum& spectrum = separator_->stem(j);
  const Fft::Signals channels = fft_.inverse(spectrum.left, spectrum.right);
  joins_[j].add({channels.first + margin, channels.second + margin, 1, 1},
                &pending_[2 * j * hop()]);
}

void PacedEngine::reset() {
  separator_->reset();
  recent_.clear();
  for (OverlapAdd& join : joins_) join.reset();
  for (Buffer* buffer : {&frame_, &playing_, &pending_}) {
    std::fill(buffer->begin(), buffer->end(), 0.0F);
  }
  steps_ = done_ = 0;
  filled_ = framing_.margin();  // the first frame ends after a hop, and its window so much sooner
}

}  // namespace unpan
