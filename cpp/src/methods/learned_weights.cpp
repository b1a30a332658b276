#include "methods/learned_weights.hpp"

#include <string>

#include "kernels/learned.hpp"
#include "kernels/network.hpp"
#include "limits.hpp"
#include "simd/isa.hpp"

namespace unpan {
namespace {

using kernels::kOutputBlock;
using weights::Container;
using weights::Dense;
using weights::within;

constexpr size_t kMaxStages = 4;
constexpr size_t kMaxChannels = 64;
constexpr size_t kMaxLayers = 12;
constexpr size_t kMaxDilation = simd::kMaxLanes;  // the zeros between rows

std::string prefix_of(size_t stage) { return "stage" + std::to_string(stage) + "."; }

std::vector<StageWeights> read_sizes(Container& file) {
  std::vector<StageWeights> stages;
  size_t top_hz = kMaxRate / 2;
  for (const uint32_t* row : file.table("stages", kMaxStages, 2)) {
    const auto layers = file.table(prefix_of(stages.size()) + "layers", kMaxLayers, 4);
    StageWeights& stage = stages.emplace_back();
    stage.top_hz = top_hz = within(row[0], 1, top_hz);
    stage.channels = within(row[1], kOutputBlock, kMaxChannels, kOutputBlock);
    for (const uint32_t* sizes : layers) {
      LayerWeights& layer = stage.layers.emplace_back();
      layer.frames = within(sizes[0], 1, 3, 2);
      layer.bins = within(sizes[1], 1, 3, 2);
      layer.dilation = within(sizes[2], 1, kMaxDilation);
      if (within(sizes[3], 0, 1)) layer.shared = Matrix{};
    }
  }
  return stages;
}

}  // namespace

std::vector<StageWeights> read_stages(Container& file) {
  std::vector<StageWeights> stages = read_sizes(file);
  constexpr size_t kCues = kernels::kMixtureCues + kernels::kSourceCues;
  size_t inherited = 0;
  for (size_t index = 0; index < stages.size(); ++index) {
    StageWeights& stage = stages[index];
    const std::string prefix = prefix_of(index);
    const size_t size = stage.channels;
    stage.inputs = kCues + inherited;
    const Dense entry = read_dense(file, prefix + "entry", {size, stage.inputs});
    stage.entry = index == 0 ? Matrix::of_floats(entry) : Matrix::of_integers(entry);
    for (size_t n = 0; n < stage.layers.size(); ++n) {
      LayerWeights& layer = stage.layers[n];
      const auto name = [&](const char* part) { return prefix + part + std::to_string(n); };
      const Dense taps = read_dense(file, name("convolve"), {size, layer.frames, layer.bins, size});
      layer.convolution = Matrix::of_integers(taps, layer.frames * layer.bins);
      if (layer.shared) {
        layer.shared = Matrix::of_integers(read_dense(file, name("shared"), {size, size}, false));
      }
    }
    stage.head = Matrix::of_floats(read_dense(file, prefix + "head", {kernels::kControls, size}));
    inherited = size;
  }
  file.finish();
  return stages;
}

}  // namespace unpan
