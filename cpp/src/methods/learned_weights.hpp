// The learned method's weights, whose arrays are listed in docs/weights.md.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "weights/container.hpp"
#include "weights/matrix.hpp"

namespace unpan {

using weights::Matrix;

// A residual convolution over frames x bins taps, each 1 or 3.
struct LayerWeights {
  size_t frames, bins, dilation;
  Matrix convolution;
  std::optional<Matrix> shared;  // applied to the mean over sources
};

// A network that refines the estimates below top_hz. No stage reaches above the one before it.
// Its matrices are of integers, but for the heads and the first entry, whose rounding would matter
// most.
struct StageWeights {
  size_t top_hz, inputs, channels;
  Matrix entry;  // from the cues and the channels of the stage before
  std::vector<LayerWeights> layers;
  Matrix head;
};

std::vector<StageWeights> read_stages(weights::Container& file);

}  // namespace unpan
