#include "engine/frame_engine.hpp"

#include <algorithm>

#include "limits.hpp"
#include "simd/denormals.hpp"

namespace unpan {

FrameEngine::FrameEngine(const Framing& framing, const Separator& separator, bool streaming)
    : window_(framing.analysis_window()),
      fft_(framing.fft()),
      state_(separator),
      joins_(separator.count(), OverlapAdd(framing, streaming)) {
  require(framing.bins() == separator.bins(), "The separator was made for another fft_size.");
}

void FrameEngine::step(const Separator& separator, const float* frame, StemBuffer out) {
  const simd::FlushDenormals flush;
  fft_.forward(frame, window_, state_.input());
  separator.separate(state_);

  const size_t count = separator.count();
  const auto add = [&](size_t j, const kernels::StemFrame& stem) {
    joins_[j].add(stem, out.data + j * out.stride);
  };
  if (!state_.mono()) {
    for (size_t j = 0; j < count; ++j) {
      const Fft::Signals channels = fft_.inverse(state_.stem(j).left, state_.stem(j).right);
      add(j, {channels.first, channels.second, 1, 1});
    }
    return;
  }
  // Two mono stems share a transform, and are panned on their way out.
  const auto add_panned = [&](size_t j, const float* signal) {
    add(j, {signal, signal, separator.steering(j).left, separator.steering(j).right});
  };
  for (size_t j = 0; j < count; j += 2) {
    const size_t partner = std::min(j + 1, count - 1);
    const Fft::Signals signals = fft_.inverse(state_.stem(j).left, state_.stem(partner).left);
    add_panned(j, signals.first);
    if (partner != j) add_panned(partner, signals.second);
  }
}

void FrameEngine::reset() {
  state_.reset();
  for (OverlapAdd& join : joins_) join.reset();
}

}  // namespace unpan
