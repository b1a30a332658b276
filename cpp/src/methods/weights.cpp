#include "methods/weights.hpp"

#include <cmath>
#include <cstdint>
#include <cstring>

#include "kernels/learned.hpp"
#include "kernels/network.hpp"
#include "limits.hpp"
#include "methods/checksum.hpp"
#include "simd/isa.hpp"

namespace unpan {
namespace {

using kernels::kOutputBlock;

constexpr char kMagic[] = {'u', 'n', 'p', 'a', 'n', '-', 'n', 'n'};
constexpr size_t kWord = 4;
constexpr uint32_t kVersion = 1;
constexpr size_t kMaxStages = 4;
constexpr size_t kMaxChannels = 64;
constexpr size_t kMaxLayers = 12;
constexpr size_t kMaxDilation = simd::kMaxLanes;  // the zeros between rows
constexpr char kWrongCount[] = "has the wrong number of weights for its layers";

// `fault` continues a sentence whose subject is the file.
void expect(bool condition, const char* fault) {
  if (!condition) throw WeightsError(fault);
}

uint32_t word_at(const unsigned char* at) {
  return uint32_t{at[0]} | uint32_t{at[1]} << 8 | uint32_t{at[2]} << 16 | uint32_t{at[3]} << 24;
}

class Reader {
 public:
  Reader(const unsigned char* begin, const unsigned char* end) : at_(begin), end_(end) {}

  bool finished() const { return at_ == end_; }

  // One of low, low + step, ... high.
  size_t number(size_t low, size_t high, size_t step = 1) {
    const size_t value = word();
    expect(low <= value && value <= high && (value - low) % step == 0,
           "describes a network outside the limits");
    return value;
  }

  Dense dense(size_t outputs, size_t inputs, bool biased = true) {
    const size_t rounded = (outputs + kOutputBlock - 1) / kOutputBlock * kOutputBlock;
    Dense result{std::vector<float>(rounded * inputs), std::vector<float>(rounded)};
    for (size_t o = 0; o < outputs; ++o) {
      float* column = &result.matrix[(o - o % kOutputBlock) * inputs + o % kOutputBlock];
      for (size_t i = 0; i < inputs; ++i) column[i * kOutputBlock] = weight();
    }
    for (size_t o = 0; biased && o < outputs; ++o) result.bias[o] = weight();
    return result;
  }

 private:
  uint32_t word() {
    expect(static_cast<size_t>(end_ - at_) >= kWord, kWrongCount);
    at_ += kWord;
    return word_at(at_ - kWord);
  }

  float weight() {
    const uint32_t bits = word();
    float value;
    std::memcpy(&value, &bits, sizeof value);
    expect(std::isfinite(value), "has weights that are not finite");
    return value;
  }

  const unsigned char* at_;
  const unsigned char* end_;
};

std::vector<StageWeights> read_sizes(Reader& reader) {
  std::vector<StageWeights> stages(reader.number(1, kMaxStages));
  size_t top_hz = kMaxRate / 2;
  for (StageWeights& stage : stages) {
    stage.top_hz = top_hz = reader.number(1, top_hz);
    stage.channels = reader.number(kOutputBlock, kMaxChannels, kOutputBlock);
    stage.layers.resize(reader.number(1, kMaxLayers));
    for (LayerWeights& layer : stage.layers) {
      layer.frames = reader.number(1, 3, 2);
      layer.bins = reader.number(1, 3, 2);
      layer.dilation = reader.number(1, kMaxDilation);
      if (reader.number(0, 1)) layer.shared = Dense{};
    }
  }
  return stages;
}

void read_arrays(Reader& reader, std::vector<StageWeights>& stages) {
  size_t inherited = 0;
  for (StageWeights& stage : stages) {
    const size_t size = stage.channels;
    stage.entry = reader.dense(size, kernels::kMixtureCues + kernels::kSourceCues + inherited);
    for (LayerWeights& layer : stage.layers) {
      layer.convolution = reader.dense(size, layer.frames * layer.bins * size);
      if (layer.shared) layer.shared = reader.dense(size, size, false);
    }
    stage.head = reader.dense(kernels::kControls, size);
    inherited = size;
  }
  expect(reader.finished(), kWrongCount);
}

}  // namespace

std::vector<StageWeights> parse_weights(const unsigned char* bytes, size_t size) {
  expect(sizeof kMagic + 2 * kWord <= size && size <= kMaxWeightsBytes &&
             std::memcmp(bytes, kMagic, sizeof kMagic) == 0,
         "does not hold unpan's weights");
  const uint32_t version = word_at(bytes + sizeof kMagic);
  if (version != kVersion) {
    throw WeightsError("has format " + std::to_string(version) + ", not " +
                       std::to_string(kVersion));
  }
  expect(size % kWord == 0 && word_at(bytes + size - kWord) == crc32(bytes, size - kWord),
         "is damaged or cut short");
  Reader reader(bytes + sizeof kMagic + kWord, bytes + size - kWord);
  std::vector<StageWeights> stages = read_sizes(reader);
  read_arrays(reader, stages);
  return stages;
}

}  // namespace unpan
