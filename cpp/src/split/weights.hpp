// The weights file of splitting by kind, whose layout is in docs/split.md.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "dsp/buffer.hpp"
#include "kernels/split.hpp"
#include "methods/weights.hpp"

namespace unpan::split {

// A matrix and its bias, packed for kernels::multiply_packed.
struct Packed {
  std::vector<uint32_t, CacheLineAllocator<uint32_t>> pairs;
  std::vector<float> scale, bias;
  size_t inputs = 0;

  kernels::PackedMatrix view() const {
    return {pairs.data(), scale.data(), bias.data(), bias.size(), inputs};
  }
};

enum class Axis : uint8_t { kTime, kFrequency, kSpectrum };

struct Layer {
  Axis axis = Axis::kTime;
  size_t dilation = 1, lookahead = 0;
  Dense first, project;    // `first` convolves, or across the spectrum squeezes
  Packed gather, scatter;  // across the spectrum; cells are in the order [cell in its band][band]
};

struct Weights {
  size_t channels = 0, hidden = 0;
  std::vector<float> position;  // [channel][band]
  Dense embed;
  std::vector<Layer> layers;
  Dense unfold, skip, filter;
};

// Takes any bytes at all; throws WeightsError unless they are a whole, valid file.
std::shared_ptr<const Weights> parse_weights(const unsigned char* bytes, size_t size);

// They are read on the first call, and shared from then on.
std::shared_ptr<const Weights> builtin_weights();

}  // namespace unpan::split
