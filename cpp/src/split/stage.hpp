// A stack of residual layers, run a layer at a time on one or more views of a frame.
#pragma once

#include <cstddef>
#include <vector>

#include "split/moment.hpp"
#include "split/weights.hpp"

namespace unpan::split {

class Stage {
 public:
  // `weights` must outlive it. It takes its room from the end of a workspace of `size` floats.
  Stage(const StageWeights& weights, size_t views, size_t& size);

  size_t layers() const { return weights_.layers.size(); }
  size_t channels() const { return weights_.channels; }

  // For each frame and view: `embed`, then each layer in turn, and then any of the last two, whose
  // results are for the frame that is the stage's look-ahead earlier.
  void embed(Taps inputs, Moment at, size_t view = 0) const;
  void run_layer(size_t index, Moment at, size_t view = 0) const;
  // The channels as floats, scaled to unit mean square in each band.
  void read(Moment at, size_t view, Rows out) const;
  // The same, times a matrix of the stage's own arithmetic.
  void read_through(const BandMatrix& matrix, Moment at, Rows out) const;

 private:
  struct LayerMemory {
    Ring normalised;  // the frames that its taps read
    Ring waiting;     // those that its result is yet to be added to
  };

  bool integer() const { return weights_.arithmetic == Arithmetic::kInteger; }
  size_t rows_for(size_t channels) const { return integer() ? (channels + 1) / 2 : channels; }
  kernels::Tap normalise(Rows state, Moment at, Rows out) const;
  void multiply(const BandMatrix& matrix, Taps inputs, Moment at, Rows out, Rows offset) const;
  void convolve(const Layer& layer, const LayerMemory& memory, Moment at, size_t view) const;
  void across_spectrum(const Layer& layer, Moment at, size_t view) const;

  const StageWeights& weights_;
  Ring state_, normalised_, hidden_, quantised_, unit_sizes_;  // rows of bands
  Ring cells_, units_;                                         // across the spectrum
  std::vector<LayerMemory> memories_;
};

}  // namespace unpan::split
