#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "dsp/buffer.hpp"
#include "dsp/fft.hpp"
#include "dsp/framing.hpp"
#include "dsp/samples.hpp"
#include "mixer/live_separator.hpp"

namespace unpan {

// Samples in and stems out, with the frames of a whole recording, at an even load: a frame's steps
// keep pace with the samples of the next hop, and its stems play during the hop after that.
// Only its constructor allocates.
class PacedEngine {
 public:
  PacedEngine(Framing framing, std::unique_ptr<LiveSeparator> separator);

  size_t count() const { return joins_.size(); }
  size_t latency() const { return window_length() + (separator_->lookahead() + 1) * hop(); }

  // Write up to room() interleaved samples to input(), read as many of each stem, then advance.
  size_t room() const { return hop() - filled_; }
  float* input() { return &frame_[2 * (framing_.margin() + window_length() - room())]; }
  const float* stem(size_t j) const { return &playing_[2 * (j * hop() + filled_)]; }
  void advance(size_t length);

  void reset();

 private:
  size_t hop() const { return framing_.hop(); }
  // Waiting for the zeros around a window would only add latency.
  size_t window_length() const { return framing_.size() - 2 * framing_.margin(); }
  void begin_frame();
  void step(size_t index);

  const Framing framing_;
  const std::unique_ptr<LiveSeparator> separator_;
  Fft fft_;
  Buffer frame_;          // the next frame, whose window's last hop is filling
  StereoSpectra recent_;  // a ring, from the frame being separated to the newest
  std::vector<OverlapAdd> joins_;
  Buffer playing_, pending_;  // a hop of each stem
  size_t newest_ = 0;
  size_t filled_ = 0;
  size_t steps_ = 0, done_ = 0;  // the separator's, then an inverse transform for each stem
};

}  // namespace unpan
