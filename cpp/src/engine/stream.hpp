#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "dsp/alignment.hpp"
#include "dsp/framing.hpp"
#include "engine/aligned_engine.hpp"
#include "engine/separator.hpp"
#include "engine/stream_status.hpp"
#include "engine/triple_buffer.hpp"

namespace unpan {

enum class Interleaving { kInterleaved, kPlanar };

// The engine, fed by blocks of any length.
//
// process, flush and reset allocate nothing, take no lock and throw nothing. One thread at a time
// may call them; a second gets kBusy. A call that fails leaves the stream as it was.
class Stream {
 public:
  Stream(const Framing& framing, Options options, const std::vector<Source>& sources, int rate,
         Load load = Load::kBursts, const Alignment& alignment = {});
  // With no sources to move.
  Stream(Framing framing, std::unique_ptr<Separator> separator, Load load = Load::kBursts,
         const Alignment& alignment = {});

  size_t count() const { return state_.count(); }
  size_t latency() const { return engine_.latency(); }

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
    bool in_a_room;
  };

  // Takes up the latest separator as each frame begins. The windows crossfade to it.
  class FollowingState final : public Separator::State {
   public:
    explicit FollowingState(TripleBuffer<Separator>& separators)
        : State(separators.latest()), separators_(separators) {}

   private:
    size_t plan_frame() override {
      use(separators_.latest());
      return State::plan_frame();
    }

    TripleBuffer<Separator>& separators_;
  };

  void run(Interleaving form, const float* const* input, size_t length, float* const* stems);
  void take(Interleaving form, const float* const* input, size_t at, size_t length);
  void give(Interleaving form, float* const* stems, size_t at, size_t length);
  void clear();

  const Framing framing_;
  std::optional<Method> method_;
  TripleBuffer<Separator> separators_;
  FollowingState state_;
  AlignedEngine engine_;
  size_t lead_in_;  // samples yet to come from the engine that lie before the input's first
  std::atomic<bool> busy_{false};
};

}  // namespace unpan
