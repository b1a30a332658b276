// A stack of residual layers, run a layer at a time on one or more views of a frame.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <vector>

#include "kernels/split_layout.hpp"
#include "split/moment.hpp"
#include "split/weights.hpp"

namespace unpan::split {

using Taps = std::initializer_list<kernels::Tap>;

// A product over the bands. It must be used within the statement that lists its taps.
inline kernels::Product over_bands(Taps taps, Rows out,
                                   kernels::Activation activation = kernels::Activation::kNone,
                                   Rows offset = {}) {
  return {taps.begin(), taps.size(), kBands, out, activation, offset};
}

class Stage {
 public:
  // `weights` must outlive it. It takes its room from the end of a workspace of `size` floats.
  Stage(const StageWeights& weights, size_t views, size_t& size);

  size_t layers() const { return weights_.layers.size(); }
  size_t channels() const { return weights_.channels; }

  // For each frame: `embed` each view, then run each layer in turn, and then any of the last two,
  // whose results are for the frame that is the stage's look-ahead earlier.
  void embed(Taps inputs, Moment at, size_t view = 0) const;
  // All views go through it together, while its weights are in the cache.
  void run_layer(size_t index, Moment at) const;
  // The channels as floats, scaled to unit mean square in each band.
  void read(Moment at, size_t view, Rows out) const;
  // The same, times a matrix of the stage's own arithmetic.
  void read_through(const weights::Matrix& matrix, Moment at, Rows out) const;

 private:
  struct LayerMemory {
    Ring normalised;  // the frames that its taps read
    Ring waiting;     // those that its result is yet to be added to
    Ring carried;     // by a fast FIR, from one frame to the one that is a dilation later
  };

  bool integer() const { return weights_.arithmetic == Arithmetic::kInteger; }
  size_t rows_for(size_t channels) const {
    return integer() ? kernels::quantised_rows(channels) : channels;
  }
  kernels::Tap normalise(Rows state, Rows out, float length = kernels::kInputLength) const;
  void multiply(const weights::Matrix& matrix, Taps inputs, Moment at, Rows out, Rows offset) const;
  void gate(const Layer& layer, const LayerMemory& memory, Moment at, size_t view) const;
  void convolve(const Layer& layer, const LayerMemory& memory, Moment at, size_t view) const;
  void across_spectrum(const Layer& layer, Moment at) const;

  const StageWeights& weights_;
  size_t views_;
  Ring state_, normalised_, hidden_, quantised_;  // rows of bands
  Ring halves_;                                   // of rows, for a fast FIR along frequency
  Ring cells_, units_;                            // across the spectrum, with a row for each view
  std::vector<LayerMemory> memories_;
};

}  // namespace unpan::split
