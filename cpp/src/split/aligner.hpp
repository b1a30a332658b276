// Finds an inverted or late channel from the last few frames, and undoes it for the network.
// python/unpan/reference/split_alignment.py is the twin.
#pragma once

#include <cstddef>

#include "dsp/buffer.hpp"
#include "split/grid.hpp"
#include "split/moment.hpp"

namespace unpan::split {

class Aligner {
 public:
  // It takes its room from the end of a workspace of `size` floats.
  Aligner(const Grid& grid, size_t lookahead, size_t& size);

  // Judges the newest frame, which is on the grid, and corrects its right channel.
  void align(const StereoSpectrum& on_grid, Moment at) const;
  // What corrects the right channel's bins in the frame `at`. Null if that needs nothing.
  Spectrum turns(Moment at) const;

 private:
  struct Fault {
    float sign, lag;
    explicit operator bool() const { return sign < 0 || lag != 0; }
  };

  static Fault judge(const float* scores);
  Spectrum fill_turns(Fault fault, double bin_width, size_t bins, Moment at) const;

  size_t bins_;
  double bin_width_;  // of a frame's bin, in the grid's
  Buffer lag_turns_;
  Ring votes_, faults_, scratch_, turns_;
};

}  // namespace unpan::split
