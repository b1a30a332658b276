#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <vector>

#include "dsp/buffer.hpp"
#include "engine/engine.hpp"
#include "engine/stream_status.hpp"
#include "mixer/fader.hpp"

namespace unpan {

// Stereo in and out at an even load, with a fader for each of a processor's stems and a last one
// for the rest.
//
// The output is the delayed input at the rest's gain, plus each stem at the difference of its own
// gain from that. So level faders give the input to the last bit, whatever the stems hold.
class Mixer {
 public:
  Mixer(Framing framing, std::unique_ptr<FrameProcessor> processor, int rate);

  size_t latency() const { return engine_.latency(); }

  // For any thread. Returns false, and changes nothing, if a value is out of range.
  bool set_gain(size_t stem, double gain_db);

  // Both are planar, and may overlap channel for channel. Unusable samples count as silence.
  StreamStatus process(const float* const* input, size_t length, float* const* output);
  StreamStatus reset();

 private:
  bool take(const float* const* input, size_t at, size_t length);
  void give(float* const* output, size_t at, size_t length);

  const Framing framing_;
  const std::unique_ptr<FrameProcessor> processor_;
  Engine engine_;
  std::vector<Fader> faders_;
  const size_t ramp_;
  Buffer delay_line_;  // interleaved, and as long as the latency
  size_t oldest_ = 0;
  bool started_ = false;  // whether the delay line has filled
  std::atomic<bool> busy_{false};
};

}  // namespace unpan
