#include "methods/learned_stage.hpp"

#include <algorithm>
#include <utility>

#include "kernels/learned.hpp"
#include "kernels/network.hpp"
#include "simd/isa.hpp"

namespace unpan {
namespace {

using kernels::Tap;

constexpr size_t kCues = kernels::kMixtureCues + kernels::kSourceCues;
constexpr size_t kMaxTaps = 9;

kernels::Product product(const Dense& dense, const Tap* taps, size_t tap_count, Rows out) {
  return {dense.matrix.data(),
          dense.bias.data(),
          dense.bias.size(),
          taps,
          tap_count,
          out,
          false,
          {},
          {}};
}

void multiply(const kernels::Product& product, size_t bins) {
  simd::dispatch([&](auto isa) { kernels::multiply(isa, product, bins); });
}

}  // namespace

LearnedStage::LearnedStage(StageWeights weights, size_t bins, double bin_hz, size_t sources,
                           size_t& size)
    : weights_(std::move(weights)),
      bins_(bins),
      sources_(sources),
      bin_hz_(static_cast<float>(bin_hz)),
      cues_(size, bins, kCues),
      scratch_(size, bins, kernels::kCueScratchRows),
      memory_(size, bins, kernels::kMixtureMemoryRows + sources * kernels::kSourceMemoryRows),
      mean_(size, bins, weights_.channels),
      shared_(size, bins, weights_.channels) {
  // Values that no later frame needs take turns in two places, to keep them in the cache.
  const Ring places[] = {{size, bins, weights_.channels, sources},
                         {size, bins, weights_.channels, sources}};
  size_t turn = 0;
  for (const LayerWeights& layer : weights_.layers) {
    if (layer.frames == 1) {
      hidden_.push_back(places[turn++ % 2]);
    } else {
      hidden_.emplace_back(size, bins, weights_.channels, sources, layer.frames);
      turn = 0;
    }
    lookahead_ += layer.frames / 2;
  }
  hidden_.push_back(places[turn % 2]);
}

void LearnedStage::step(size_t index, const Frame& frame, int64_t number,
                        const LearnedStage* before, const Ring& controls, float* workspace) const {
  const size_t j = index % sources_, depth = index / sources_, layers = weights_.layers.size();
  for (size_t layer = 0; layer < std::min(depth, layers); ++layer) {
    number -= static_cast<int64_t>(weights_.layers[layer].frames / 2);
  }
  if (number < 0) return;
  if (depth == 0) {
    enter(j, frame, number, before, controls, workspace);
  } else if (depth <= layers) {
    convolve(j, depth - 1, number, workspace);
  } else {
    leave(j, number, controls, workspace);
  }
}

void LearnedStage::enter(size_t j, const Frame& frame, int64_t number, const LearnedStage* before,
                         const Ring& controls, float* workspace) const {
  const kernels::CueRows rows{cues_.at(workspace), scratch_.at(workspace), memory_.at(workspace),
                              static_cast<uint64_t>(number)};
  simd::dispatch([&](auto isa) {
    if (j == 0) kernels::mixture_cues(isa, frame, bin_hz_, rows);
    kernels::source_cues(isa, frame, j, rows);
    if (!before) kernels::start_controls(isa, rows, bins_, controls.at(workspace, number, j));
  });
  Tap taps[2] = {{rows.cues, kCues}};
  if (before) taps[1] = {before->hidden_.back().at(workspace, 0, j), before->weights_.channels};
  auto entry = product(weights_.entry, taps, before ? 2 : 1, hidden_[0].at(workspace, number, j));
  entry.rectify = true;
  multiply(entry, bins_);
}

// Leaves in `shared_` what a layer adds to every source from the mean of all.
void LearnedStage::share(size_t layer, int64_t number, float* workspace) const {
  const std::optional<Dense>& shared = weights_.layers[layer].shared;
  if (!shared) return;
  const size_t length = hidden_[layer].group_size();
  const Rows sources{hidden_[layer].at(workspace, number).data, length};
  const Tap mean{mean_.at(workspace), weights_.channels};
  simd::dispatch(
      [&](auto isa) { kernels::average_rows(isa, sources, sources_, length, mean.rows.data); });
  multiply(product(*shared, &mean, 1, shared_.at(workspace)), bins_);
}

void LearnedStage::convolve(size_t j, size_t layer, int64_t number, float* workspace) const {
  const LayerWeights& weights = weights_.layers[layer];
  const Ring& inputs = hidden_[layer];
  const auto ahead = static_cast<int64_t>(weights.frames / 2);
  if (j == 0) share(layer, number, workspace);
  Tap taps[kMaxTaps];
  size_t count = 0;
  for (int64_t frame = number - ahead; frame <= number + ahead; ++frame) {
    const Rows rows = inputs.at(workspace, frame, j);
    float* lowest = rows.data - weights.bins / 2 * weights.dilation;
    for (size_t tap = 0; tap < weights.bins; ++tap) {
      taps[count++] = {{lowest + tap * weights.dilation, rows.stride}, weights_.channels};
    }
  }
  auto sum = product(weights.convolution, taps, count, hidden_[layer + 1].at(workspace, number, j));
  if (weights.shared) sum.offset = shared_.at(workspace);
  sum.rectify = true;
  sum.residual = inputs.at(workspace, number, j);
  multiply(sum, bins_);
}

void LearnedStage::leave(size_t j, int64_t number, const Ring& controls, float* workspace) const {
  const Rows corrections = shared_.at(workspace);  // free by now
  const Tap last{hidden_.back().at(workspace, 0, j), weights_.channels};
  multiply(product(weights_.head, &last, 1, corrections), bins_);
  simd::dispatch([&](auto isa) {
    kernels::correct_controls(isa, corrections, bins_, controls.at(workspace, number, j));
  });
}

}  // namespace unpan
