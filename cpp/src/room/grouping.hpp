// The start of a fit: frames grouped by who seems to speak in them.
#pragma once

#include <cstddef>
#include <vector>

#include "dsp/buffer.hpp"
#include "room/sample.hpp"

namespace unpan::room {

using Groups = std::vector<size_t>;  // the group of each frame

// How alike each two frames are in where their sound comes from, within a band.
class Likeness {
 public:
  Likeness(const Sample& sample, double low_hz, double high_hz);

  Likeness operator+(Likeness other) const;  // over both bands
  // The best of several runs of k-means, the same every time.
  Groups group(size_t count) const;

 private:
  const float* row(size_t frame) const { return &values_[frame * stride_]; }
  double improve(Groups& groups, size_t count) const;

  size_t frames_, stride_;
  Buffer values_;
};

}  // namespace unpan::room
