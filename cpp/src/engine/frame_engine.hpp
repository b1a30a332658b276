#pragma once

#include <cstddef>
#include <vector>

#include "dsp/fft.hpp"
#include "dsp/framing.hpp"
#include "dsp/samples.hpp"
#include "engine/separator.hpp"

namespace unpan {

// Where interleaved stereo stems go: stem j starts at data + j * stride.
struct StemBuffer {
  float* data;
  size_t stride;
};

// Window, transform, separate, invert and overlap-add, all while the frame is in cache.
// Arrays, files, streams and the C interface all come through here.
class FrameEngine {
 public:
  // `framing` must outlive it. `streaming` says that the stems are too large for any cache.
  FrameEngine(const Framing& framing, const Separator& separator, bool streaming = false);

  // Takes the next frame, interleaved, and writes one hop of each stem: the first hop of the frame
  // that came `lookahead` steps earlier. Allocates nothing. `separator` may be any that has the
  // options and the number of sources of the first; the windows cross-fade from one to the next.
  void step(const Separator& separator, const float* frame, StemBuffer out);
  void reset();

 private:
  const float* window_;
  Fft fft_;
  Separator::State state_;
  std::vector<OverlapAdd> joins_;
};

}  // namespace unpan
