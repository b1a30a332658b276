#pragma once

#include <cstddef>

#include "dsp/buffer.hpp"
#include "simd/spectrum.hpp"

namespace unpan {

// What the engine drives: from a frame's spectrum to its stems' spectra, in steps that may lie in
// different audio callbacks. It holds the state of one thread or stream. Only its constructor
// allocates or throws.
class FrameProcessor {
 public:
  FrameProcessor(size_t count, size_t bins, size_t lookahead)
      : count_(count), recent_(lookahead + 1, bins) {}
  virtual ~FrameProcessor() = default;
  FrameProcessor(const FrameProcessor&) = delete;
  FrameProcessor& operator=(const FrameProcessor&) = delete;

  size_t count() const { return count_; }
  size_t lookahead() const { return recent_.size() - 1; }

  // Where the next frame's spectrum goes, once the steps of the last one are done.
  const StereoSpectrum& input() const { return oldest(); }
  // Takes input(), and starts on the frame `lookahead` before it. Returns the number of steps.
  size_t begin_frame() {
    newest_ = (newest_ + 1) % recent_.size();
    return plan_frame();
  }
  virtual void step(size_t index) = 0;

  // After the last step.
  virtual const StereoSpectrum& stem(size_t j) const = 0;
  // If not null, the stems are mono, in their left channels, and these are the gains that pan them.
  virtual const Steering* mono_pans() const { return nullptr; }

  void reset() {
    recent_.clear();
    forget();
  }

 protected:
  const StereoSpectrum& oldest() const { return recent_[(newest_ + 1) % recent_.size()]; }
  const StereoSpectrum& newest() const { return recent_[newest_]; }

  virtual size_t plan_frame() = 0;
  virtual void forget() = 0;

 private:
  size_t count_;
  StereoSpectra recent_;  // a ring, from the frame being separated to the newest
  size_t newest_ = 0;
};

}  // namespace unpan
