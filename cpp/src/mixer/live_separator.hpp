#pragma once

#include <cstddef>

#include "simd/spectrum.hpp"

namespace unpan {

// From a frame's spectrum to its stems' spectra, in steps that may lie in different callbacks.
// Unlike a Separator it holds its own state. Only its constructor allocates or throws.
class LiveSeparator {
 public:
  LiveSeparator() = default;
  virtual ~LiveSeparator() = default;
  LiveSeparator(const LiveSeparator&) = delete;
  LiveSeparator& operator=(const LiveSeparator&) = delete;

  // What these stems leave of the mix is one more, which needs no work.
  virtual size_t count() const = 0;
  virtual size_t lookahead() const = 0;

  // Starts on a frame, and returns the number of its steps.
  virtual size_t begin_frame() = 0;
  // `newest` is the mixture `lookahead` frames after `mix`.
  virtual void step(size_t index, const StereoSpectrum& mix, const StereoSpectrum& newest) = 0;
  virtual const StereoSpectrum& stem(size_t j) const = 0;  // after the last step

  virtual void reset() = 0;
};

}  // namespace unpan
