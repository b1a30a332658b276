// How the frames of any sample rate meet the network's grid.
#pragma once

#include <cstdint>
#include <vector>

#include "dsp/framing.hpp"
#include "kernels/split_grid.hpp"
#include "kernels/split_layout.hpp"

namespace unpan::split {

// A sine window as long in seconds as the grid's, at half overlap, amid zeros that fill an FFT.
Framing framing_at(int rate);

class Grid {
 public:
  explicit Grid(int rate);

  size_t bins() const { return edges_.back(); }  // of a frame
  double step() const { return step_; }          // a frame's bins in one of the grid's
  kernels::GridTaps taps() const { return {first_.data(), weights_.data(), taps_, needed_}; }
  // The first of the frame's bins in each cell, and then their number. The last cell takes all
  // that lies above the grid.
  const uint32_t* edges() const { return edges_.data(); }
  // The cell of each bin, padded to whole vectors.
  const uint32_t* cells() const { return cells_.data(); }

 private:
  double step_;
  size_t taps_, needed_ = 0;
  std::vector<uint32_t> first_, edges_, cells_;
  std::vector<float> weights_;
};

}  // namespace unpan::split
