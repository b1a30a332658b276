#include "split/weights.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/split_layout.hpp"
#include "kernels/split_network.hpp"
#include "weights/builtin.hpp"

namespace unpan::split {
namespace {

using weights::Container;
using weights::Dense;
using weights::Matrix;
using weights::within;

constexpr size_t kMaxChannels = 256;
constexpr size_t kMaxLayers = 32;
constexpr size_t kMaxDilation = simd::kMaxLanes;  // the zeros between rows
constexpr size_t kMaxName = 24;

// A kind's name becomes a stem's, and so a file's.
bool is_fit_name(const std::string& name) {
  const auto is_letter = [](char letter) { return 'a' <= letter && letter <= 'z'; };
  const bool taken = name == "backing" || name == "residual";
  return !name.empty() && name.size() <= kMaxName && !taken &&
         std::all_of(name.begin(), name.end(), is_letter);
}

std::vector<std::string> read_kinds(Container& file) {
  const std::string text = file.text("kinds") + " ";
  std::vector<std::string> kinds;
  for (size_t at = 0; at < text.size(); at += kinds.back().size() + 1) {
    const std::string name = text.substr(at, text.find(' ', at) - at);
    if (!is_fit_name(name) || std::count(kinds.begin(), kinds.end(), name)) {
      throw weights::Error("has a kind whose name cannot be that of a stem");
    }
    kinds.push_back(name);
    within(kinds.size(), 1, kMaxKinds);
  }
  within(kinds.size(), 2, kMaxKinds);
  return kinds;
}

Matrix for_any_inputs(const Dense& dense, const StageWeights& stage) {
  const bool floats = stage.arithmetic == Arithmetic::kFloat;
  return floats ? Matrix::of_floats(dense) : Matrix::of_integers(dense);
}

// One unit of the channels that have been scaled to unit mean square, and quantised to `length`.
float normalised_unit(const StageWeights& stage, float length) {
  return std::sqrt(static_cast<float>(stage.channels)) / length;
}

Matrix for_normalised(const Dense& dense, const StageWeights& stage) {
  if (stage.arithmetic == Arithmetic::kFloat) return Matrix::of_floats(dense);
  const float unit = normalised_unit(stage, kernels::kInputLength);
  return Matrix::of_integers(dense, dense.inputs() / stage.channels, unit);
}

void read_sizes(Container& file, const std::string& prefix, const uint32_t* sizes,
                StageWeights& stage) {
  const size_t block = kernels::kOutputBlock;
  stage.channels = within(sizes[0], block, kMaxChannels, block);
  stage.units = within(sizes[1], kernels::kSpectrumBlock, kMaxUnits, kernels::kSpectrumBlock);
  for (const uint32_t* row : file.table(prefix + "layers", kMaxLayers, 3)) {
    Layer& layer = stage.layers.emplace_back();
    layer.axis = static_cast<Axis>(within(row[0], 0, static_cast<size_t>(Axis::kSpectrum)));
    layer.dilation = within(row[1], 1, kMaxDilation);
    const bool in_time = layer.axis == Axis::kTime;
    layer.lookahead = within(row[2], 0, in_time ? layer.dilation : 0, layer.dilation);
    stage.lookahead += layer.lookahead;
    if (in_time) stage.history += (kTaps - 1) * layer.dilation - layer.lookahead;
  }
}

void read_arrays(Container& file, const std::string& prefix, StageWeights& stage) {
  const size_t channels = stage.channels;
  const Arithmetic arithmetic = stage.arithmetic;
  stage.position = file.floats(prefix + "position", {channels, kBands});
  stage.embed = for_any_inputs(read_dense(file, prefix + "embed", {channels, stage.inputs}), stage);
  for (size_t n = 0; n < stage.layers.size(); ++n) {
    Layer& layer = stage.layers[n];
    const auto name = [&](const char* part) { return prefix + part + std::to_string(n); };
    size_t hidden = channels;
    if (layer.axis == Axis::kSpectrum) {
      using Direction = SpectrumMatrix::Direction;
      hidden = kBandCells;
      layer.first = for_normalised(read_dense(file, name("squeeze"), {hidden, channels}), stage);
      layer.gather = {file, name("gather"), stage.units, Direction::kFromCells, arithmetic};
      layer.scatter = {file, name("scatter"), stage.units, Direction::kToCells, arithmetic};
    } else {
      const auto beside_its_gate = [&](size_t o) { return o / 2 + o % 2 * channels; };
      const Dense dense = read_dense(file, name("convolve"), {2 * channels, kTaps * channels})
                              .with_outputs(beside_its_gate);
      if (arithmetic == Arithmetic::kInteger &&
          (layer.axis == Axis::kTime || layer.dilation == 1)) {
        layer.fir.emplace(dense, normalised_unit(stage, kernels::kFirInputLength));
      } else {
        layer.first = for_normalised(dense, stage);
      }
    }
    layer.project = for_any_inputs(read_dense(file, name("project"), {channels, hidden}), stage);
  }
}

}  // namespace

std::shared_ptr<const Weights> read_weights(Container& file) {
  const auto weights = std::make_shared<Weights>();
  const bool first_version = (weights->version = file.version()) == 1;
  weights->kinds = read_kinds(file);
  file.table("steps", 1, 1);  // for training to carry on from

  const size_t kinds = weights->kinds.size(), count = first_version ? 1 : 2;
  const size_t cues = first_version ? v1::kCues : kCues + kKindCues * kinds;
  const auto sizes = file.table("stages", count, 2);
  std::vector<StageWeights>& stages = weights->stages;
  stages.resize(within(sizes.size(), count, count));
  for (size_t n = 0, lookahead = 0; n < count; ++n) {
    const std::string prefix = "stage" + std::to_string(n) + ".";
    stages[n].arithmetic = first_version ? Arithmetic::kFloat : Arithmetic::kInteger;
    stages[n].inputs = kBandCells * (n + 1 < count ? kCues : cues);
    if (n > 0) stages[n].inputs += 2 * stages[0].channels + kBandCues * kinds;
    read_sizes(file, prefix, sizes[n], stages[n]);
    within(lookahead += stages[n].lookahead, 0, kMaxLookahead);
    read_arrays(file, prefix, stages[n]);
  }

  const StageWeights& last = stages.back();
  const size_t terms = first_version ? v1::kFilterTerms : kControls;
  const auto floats = [&](const char* name, size_t outputs, size_t inputs) {
    return Matrix::of_floats(read_dense(file, name, {outputs, inputs}));
  };
  if (!first_version) weights->shares = floats("shares", kBandCells * kinds, stages[0].channels);
  weights->unfold =
      for_normalised(read_dense(file, "unfold", {kBandCells * kCellChannels, last.channels}), last);
  weights->skip = floats("skip", kCellChannels, cues);
  weights->filter = floats("filter", terms * kinds, kCellChannels);
  file.finish();
  return weights;
}

std::shared_ptr<const Weights> parse_weights(const unsigned char* bytes, size_t size) {
  Container file(bytes, size, "split");
  return read_weights(file);
}

std::shared_ptr<const Weights> builtin_weights() {
  static const auto weights = parse_weights(kBuiltinSplitWeights, kBuiltinSplitWeightsSize);
  return weights;
}

}  // namespace unpan::split
