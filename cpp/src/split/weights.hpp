// The weights of splitting by kind, whose arrays are listed in docs/weights.md.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "split/fast_fir.hpp"
#include "split/spectrum_matrix.hpp"
#include "weights/container.hpp"
#include "weights/matrix.hpp"

namespace unpan::split {

enum class Axis : uint8_t { kTime, kFrequency, kSpectrum };

struct Layer {
  Axis axis = Axis::kTime;
  size_t dilation = 1, lookahead = 0;
  weights::Matrix first, project;  // `first` convolves, or across the spectrum squeezes
  std::optional<FastFir> fir;      // takes its place in integers, unless the bands are dilated
  SpectrumMatrix gather, scatter;  // across the spectrum
};

struct StageWeights {
  Arithmetic arithmetic = Arithmetic::kInteger;
  size_t inputs = 0, channels = 0, units = 0;
  size_t lookahead = 0, history = 0;  // frames
  std::vector<float> position;        // [channel][band]
  weights::Matrix embed;
  std::vector<Layer> layers;
};

struct Weights {
  uint32_t version = 0;
  std::vector<std::string> kinds;
  std::vector<StageWeights> stages;      // one in version 1, and otherwise two
  weights::Matrix shares;                // the first of two stages ends in this
  weights::Matrix unfold, skip, filter;  // and the last in these
};

std::shared_ptr<const Weights> read_weights(weights::Container& file);

// Takes any bytes at all; throws weights::Error unless they are a whole, valid file.
std::shared_ptr<const Weights> parse_weights(const unsigned char* bytes, size_t size);

// They are read on the first call, and shared from then on.
std::shared_ptr<const Weights> builtin_weights();

}  // namespace unpan::split
