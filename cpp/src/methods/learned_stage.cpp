#include "methods/learned_stage.hpp"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include "kernels/learned.hpp"
#include "kernels/network.hpp"
#include "simd/isa.hpp"

namespace unpan {
namespace {

using kernels::Activation;
using kernels::Tap;

constexpr size_t kCues = kernels::kMixtureCues + kernels::kSourceCues;
constexpr size_t kMaxTaps = 9;

size_t lookahead_of(const StageWeights& weights) {
  size_t frames = 0;
  for (const LayerWeights& layer : weights.layers) frames += layer.frames / 2;
  return frames;
}

Tap quantise(std::initializer_list<Tap> floats, size_t bins, Rows out) {
  return simd::dispatch(
      [&](auto isa) { return kernels::quantise(isa, floats.begin(), floats.size(), bins, out); });
}

}  // namespace

LearnedStage::LearnedStage(StageWeights weights, size_t bins, double bin_hz, size_t sources,
                           size_t& size)
    : weights_(std::move(weights)),
      bins_(bins),
      sources_(sources),
      bin_hz_(static_cast<float>(bin_hz)),
      lookahead_(lookahead_of(weights_)),
      cues_(size, bins, kCues),
      scratch_(size, bins, kernels::kCueScratchRows),
      memory_(size, bins, kernels::kMixtureMemoryRows + sources * kernels::kSourceMemoryRows),
      state_(size, bins, weights_.channels, sources, lookahead_ + 1),
      shared_(size, bins, weights_.channels),
      quantised_(size, bins,
                 kernels::quantised_rows(std::max(weights_.inputs, weights_.channels))) {
  for (const LayerWeights& layer : weights_.layers) {
    const size_t rows = kernels::quantised_rows(weights_.channels);
    inputs_.push_back(layer.frames == 1 ? quantised_
                                        : Ring(size, bins, rows, sources, layer.frames));
  }
}

void LearnedStage::step(size_t index, const Frame& frame, int64_t number,
                        const LearnedStage* before, const Ring& controls, float* workspace) const {
  const size_t j = index % sources_, depth = index / sources_;
  if (depth == 0) return enter(j, frame, number, before, controls, workspace);
  const size_t layer = depth - 1;
  for (size_t earlier = 0; earlier < layer; ++earlier) {
    number -= static_cast<int64_t>(weights_.layers[earlier].frames / 2);
  }
  if (number < 0) return;
  if (layer < weights_.layers.size()) return convolve(j, layer, number, workspace);
  leave(j, number, controls, workspace);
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
  Tap in{rows.cues, kCues};
  if (before) {
    const Tap inherited = before->channels_of(j, number, workspace);
    in = quantise({in, inherited}, bins_, quantised_.at(workspace));
  }
  weights_.entry.multiply({&in, 1, bins_, state_.at(workspace, number, j), Activation::kRectify});
}

Tap LearnedStage::channels_of(size_t j, int64_t number, float* workspace) const {
  return {state_.at(workspace, number, j), weights_.channels};
}

// Leaves in `shared_` what a layer adds to every source from the mean of all.
void LearnedStage::share(size_t layer, int64_t number, float* workspace) const {
  const std::optional<Matrix>& shared = weights_.layers[layer].shared;
  if (!shared) return;
  const Rows sources{state_.at(workspace, number).data, state_.group_size()};
  const Rows mean = shared_.at(workspace);
  simd::dispatch([&](auto isa) {
    kernels::average_rows(isa, sources, sources_, weights_.channels * mean.stride, mean.data);
  });
  const Tap in = quantise({{mean, weights_.channels}}, bins_, quantised_.at(workspace));
  shared->multiply({&in, 1, bins_, mean});
}

// Takes frame `newest`, and adds the layer's result to the frame that is its look-ahead earlier.
void LearnedStage::convolve(size_t j, size_t layer, int64_t newest, float* workspace) const {
  const LayerWeights& weights = weights_.layers[layer];
  const auto ahead = static_cast<int64_t>(weights.frames / 2);
  const int64_t number = newest - ahead;
  if (j == 0 && number >= 0) share(layer, number, workspace);
  const auto input = [&](int64_t frame) {
    return inputs_[layer].at(workspace, frame, ahead ? j : 0);
  };
  const size_t pairs = quantise({channels_of(j, newest, workspace)}, bins_, input(newest)).count;
  if (number < 0) return;

  const auto dilation = static_cast<ptrdiff_t>(weights.dilation);
  const ptrdiff_t reach = weights.bins > 1 ? dilation : 0;
  Tap taps[kMaxTaps];
  size_t count = 0;
  for (int64_t frame = number - ahead; frame <= newest; ++frame) {
    const auto [rows, stride] = input(frame);
    for (ptrdiff_t shift = -reach; shift <= reach; shift += dilation) {
      taps[count++] = {{rows + shift, stride}, pairs, rows + pairs * stride + shift};
    }
  }
  const Rows state = state_.at(workspace, number, j);
  const Rows offset = weights.shared ? shared_.at(workspace) : Rows{};
  weights.convolution.multiply({taps, count, bins_, state, Activation::kRectify, offset, state});
}

void LearnedStage::leave(size_t j, int64_t number, const Ring& controls, float* workspace) const {
  const Rows corrections = shared_.at(workspace);  // free by now
  const Tap last = channels_of(j, number, workspace);
  weights_.head.multiply({&last, 1, bins_, corrections});
  simd::dispatch([&](auto isa) {
    kernels::correct_controls(isa, corrections, bins_, controls.at(workspace, number, j));
  });
}

}  // namespace unpan
