// The learned method's weights file, whose layout is in docs/learned.md.
#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace unpan {

// A matrix and its bias, packed and padded for kernels::multiply.
struct Dense {
  std::vector<float> matrix, bias;
};

// A residual convolution over frames x bins taps, each 1 or 3.
struct LayerWeights {
  size_t frames, bins, dilation;
  Dense convolution;
  std::optional<Dense> shared;  // applied to the mean over sources
};

// A network that refines the estimates below top_hz. No stage reaches above the one before it.
struct StageWeights {
  size_t top_hz, channels;
  Dense entry;  // from the cues and the channels of the stage before
  std::vector<LayerWeights> layers;
  Dense head;
};

constexpr size_t kMaxWeightsBytes = size_t{1} << 22;

struct WeightsError : std::invalid_argument {
  explicit WeightsError(const std::string& fault)
      : std::invalid_argument("The weights file " + fault +
                              ": give a file that this version's training command wrote.") {}
};

// Takes any bytes at all; throws WeightsError unless they are a whole, valid file.
std::vector<StageWeights> parse_weights(const unsigned char* bytes, size_t size);

}  // namespace unpan
