#include "split/weights.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <string>

#include "kernels/network.hpp"
#include "limits.hpp"
#include "methods/builtin_weights.hpp"
#include "methods/checksum.hpp"

namespace unpan::split {
namespace {

using kernels::kOutputBlock;
using kernels::kPackedBlock;

constexpr char kMagic[] = {'U', 'N', 'P', 'A', 'N', 'S', 'P', 'L'};
constexpr size_t kWord = 4, kHalf = 2;
constexpr size_t kVersion = 1;
constexpr size_t kMaxChannels = 256;
constexpr size_t kMaxHidden = 1024;
constexpr size_t kMaxLayers = 32;
constexpr size_t kMaxDilation = simd::kMaxLanes;  // the zeros between rows
constexpr char kWrongCount[] = "has the wrong number of weights for its layers";
constexpr char kOutside[] = "describes a network outside the limits";

class Reader {
 public:
  Reader(const unsigned char* begin, size_t size) : at_(begin), left_(size) {}

  bool finished() const { return left_ == 0; }

  uint32_t number(size_t bytes = kWord) {
    if (left_ < bytes) throw WeightsError(kWrongCount);
    left_ -= bytes;
    uint32_t value = 0;
    for (size_t n = 0; n < bytes; ++n) value |= uint32_t{*at_++} << 8 * n;
    return value;
  }

  // A multiple of `step`, from `step` up.
  size_t size(size_t most, size_t step = 1) {
    const size_t value = number();
    if (value == 0 || value > most || value % step) throw WeightsError(kOutside);
    return value;
  }

  std::vector<float> halves(size_t count) {
    std::vector<float> values(count);
    for (float& value : values) {
      const uint32_t half = number(kHalf), exponent = half >> 10 & 31, fraction = half & 1023;
      if (exponent == 31) throw WeightsError("has weights that are not finite");
      const uint64_t units = exponent ? uint64_t{1024 + fraction} << (exponent - 1) : fraction;
      value = static_cast<float>(units) * (half >> 15 ? -0x1p-24F : 0x1p-24F);
    }
    return values;
  }

 private:
  const unsigned char* at_;
  size_t left_;
};

Dense read_dense(Reader& reader, size_t outputs, size_t inputs) {
  const std::vector<float> rows = reader.halves(outputs * inputs);
  Dense dense{{}, reader.halves(outputs)};
  dense.matrix.reserve(rows.size());
  for (size_t first = 0; first < outputs; first += kOutputBlock) {
    for (size_t i = 0; i < inputs; ++i) {
      for (size_t o = 0; o < kOutputBlock; ++o)
        dense.matrix.push_back(rows[(first + o) * inputs + i]);
    }
  }
  return dense;
}

// Each gives the file's index for an index in memory.
using Order = size_t(size_t);
size_t unit_order(size_t index) { return index; }
size_t cell_order(size_t index) { return index % kBands * kBandCells + index / kBands; }

Packed read_packed(Reader& reader, size_t outputs, Order output_at, size_t inputs, Order input_at) {
  const std::vector<float> rows = reader.halves(outputs * inputs), bias = reader.halves(outputs);
  Packed packed;
  packed.inputs = inputs;
  packed.pairs.resize(rows.size() / 2 + kernels::kPrefetchAhead);
  for (size_t o = 0; o < outputs; ++o) {
    const float* row = &rows[output_at(o) * inputs];
    const auto [least, most] = std::minmax_element(row, row + inputs);
    const float step = std::max({-*least, *most, 1e-9F}) / INT16_MAX;
    uint32_t* pairs = &packed.pairs[(o - o % kPackedBlock) * inputs / 2 + o % kPackedBlock];
    for (size_t i = 0; i < inputs; ++i) {
      const auto steps = static_cast<uint16_t>(std::lround(row[input_at(i)] / step));
      pairs[i / 2 * kPackedBlock] |= uint32_t{steps} << 16 * (i % 2);
    }
    packed.scale.push_back(step * 0x1p-16F);
    packed.bias.push_back(bias[output_at(o)]);
  }
  return packed;
}

void read_shape(Reader& reader, Weights& weights) {
  weights.channels = reader.size(kMaxChannels, kOutputBlock);
  weights.hidden = reader.size(kMaxHidden, kPackedBlock);
  weights.layers.resize(reader.size(kMaxLayers));
  size_t lookahead = 0;
  for (Layer& layer : weights.layers) {
    const uint32_t axis = reader.number();
    if (axis > static_cast<uint32_t>(Axis::kSpectrum)) throw WeightsError(kOutside);
    layer.axis = static_cast<Axis>(axis);
    layer.dilation = reader.size(kMaxDilation);
    layer.lookahead = reader.number();
    const bool centred = layer.axis == Axis::kTime && layer.lookahead == layer.dilation;
    lookahead += layer.lookahead;
    if ((layer.lookahead && !centred) || lookahead > kMaxLookahead) throw WeightsError(kOutside);
  }
}

void read_arrays(Reader& reader, Weights& weights) {
  const size_t channels = weights.channels;
  weights.position = reader.halves(channels * kBands);
  weights.embed = read_dense(reader, channels, kBandCells * kCues);
  for (Layer& layer : weights.layers) {
    if (layer.axis == Axis::kSpectrum) {
      layer.first = read_dense(reader, kBandCells, channels);
      layer.gather = read_packed(reader, weights.hidden, unit_order, kCells, cell_order);
      layer.scatter = read_packed(reader, kCells, cell_order, weights.hidden, unit_order);
      layer.project = read_dense(reader, channels, kBandCells);
    } else {
      layer.first = read_dense(reader, 2 * channels, kTaps * channels);
      layer.project = read_dense(reader, channels, channels);
    }
  }
  weights.unfold = read_dense(reader, kBandCells * kCellChannels, channels);
  weights.skip = read_dense(reader, kCellChannels, kCues);
  weights.filter = read_dense(reader, kFilterTerms * kKinds, kCellChannels);
  if (!reader.finished()) throw WeightsError(kWrongCount);
}

}  // namespace

std::shared_ptr<const Weights> parse_weights(const unsigned char* bytes, size_t size) {
  if (size < sizeof kMagic + 2 * kWord || std::memcmp(bytes, kMagic, sizeof kMagic) != 0) {
    throw WeightsError("does not hold weights for split");
  }
  if (size > kMaxWeightsBytes) throw WeightsError("is larger than the limit");
  Reader reader(bytes + sizeof kMagic, size - sizeof kMagic - kWord);
  if (const uint32_t version = reader.number(); version != kVersion) {
    throw WeightsError("has format " + std::to_string(version) + ", not " +
                       std::to_string(kVersion));
  }
  if (Reader(bytes + size - kWord, kWord).number() != crc32(bytes, size - kWord)) {
    throw WeightsError("is damaged or cut short");
  }
  reader.number();  // the steps of training so far
  const auto weights = std::make_shared<Weights>();
  read_shape(reader, *weights);
  read_arrays(reader, *weights);
  return weights;
}

std::shared_ptr<const Weights> builtin_weights() {
  static const auto weights = parse_weights(kBuiltinSplitWeights, kBuiltinSplitWeightsSize);
  return weights;
}

}  // namespace unpan::split
