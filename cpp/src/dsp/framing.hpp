#pragma once

#include <cstddef>
#include <string_view>

#include "dsp/buffer.hpp"
#include "dsp/fft.hpp"

namespace unpan {

// About 85 ms, rounded to a power of two: 4096 at 44.1 and 48 kHz, 1024 at 16 kHz.
size_t default_fft_size(int rate);

// `count` interleaved samples of `audio` from `start` on: in place, or where they overhang an end,
// amid silence in `spare`.
const float* stretch_of(const float* audio, size_t length, ptrdiff_t start, size_t count,
                        float* spare);

// How a signal is cut into frames and put back together.
//
// Frame t ends at sample (t + 1) * hop, and the signal is silent outside itself. So every sample,
// the first and the last too, is covered by the full number of frames, and comes back exactly.
class Framing {
 public:
  // The window is "sine", "hann" or "hamming". Given a `length`, it is only so long, amid zeros.
  Framing(size_t size, size_t hop, std::string_view window, size_t length = 0);

  size_t size() const { return size_; }
  size_t hop() const { return hop_; }
  size_t margin() const { return margin_; }  // the zeros on each side of the window
  size_t bins() const { return size_ / 2 + 1; }
  const Fft& fft() const { return fft_; }
  const float* analysis_window() const { return analysis_.data(); }
  // The least-squares partner of the analysis window, with the inverse FFT's 1 / size.
  const float* synthesis_window() const { return synthesis_.data(); }

  size_t frame_count(size_t length) const { return (length + size_ - 1) / hop_; }
  ptrdiff_t frame_start(ptrdiff_t frame) const {
    return (frame + 1) * static_cast<ptrdiff_t>(hop_) - static_cast<ptrdiff_t>(size_);
  }

  ptrdiff_t frame_centre(ptrdiff_t frame) const {
    return frame_start(frame) + static_cast<ptrdiff_t>(size_ / 2);
  }

  // One frame of `audio`, as stretch_of gives it.
  const float* frame(const float* audio, size_t length, ptrdiff_t index, float* spare) const {
    return stretch_of(audio, length, frame_start(index), size_, spare);
  }

 private:
  size_t size_, hop_, margin_;
  Fft fft_;
  Buffer analysis_, synthesis_;
};

}  // namespace unpan
