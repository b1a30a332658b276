#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "dsp/buffer.hpp"
#include "dsp/framing.hpp"
#include "engine/frame_engine.hpp"
#include "engine/separator.hpp"
#include "engine/stream_status.hpp"
#include "engine/triple_buffer.hpp"

namespace unpan {

enum class Interleaving { kInterleaved, kPlanar };

// The frame engine, fed by blocks of any length.
//
// process, flush and reset allocate nothing, take no lock and throw nothing. One thread at a time
// may call them; a second gets kBusy. A call that fails leaves the stream as it was.
class Stream {
 public:
  Stream(const Framing& framing, Options options, const std::vector<Source>& sources, int rate);
  Stream(Framing framing, std::unique_ptr<Separator> separator);  // with no sources to move

  size_t count() const { return count_; }
  size_t latency() const { return latency_; }

  // Interleaved, there is one pointer to each stereo signal; planar, two: left, then right.
  // `input` is one such signal, and `stems` is count() of them. A stem may overwrite the input.
  StreamStatus process(Interleaving form, const float* const* input, size_t length,
                       float* const* stems);
  // Writes the last latency() samples, then resets.
  StreamStatus flush(Interleaving form, float* const* stems);
  StreamStatus reset();

  // For another thread, also while one is processing: it allocates, and may throw. The next frame
  // uses the new positions.
  void set_sources(const std::vector<Source>& sources);

 private:
  // What it takes to set up a separator for new positions.
  struct Method {
    Options options;
    int rate;
  };

  void run(Interleaving form, const float* const* input, size_t length, float* const* stems);
  void take(Interleaving form, const float* const* input, size_t at, size_t length);
  void give(Interleaving form, float* const* stems, size_t at, size_t length) const;
  void step();
  void clear();

  const Framing framing_;
  std::optional<Method> method_;
  const size_t count_;
  TripleBuffer<Separator> separator_;
  const size_t latency_;
  FrameEngine engine_;

  Buffer frame_;        // the next frame, whose last hop is filling
  Buffer hops_;         // each stem's latest hop, which drains at the same pace
  size_t filled_ = 0;   // samples into that hop
  size_t lead_in_ = 0;  // samples yet to come from the engine that lie before the input's first
  std::atomic<bool> busy_{false};
};

}  // namespace unpan
