#include "split/stage.hpp"

#include <algorithm>

#include "kernels/split_network.hpp"

namespace unpan::split {

using kernels::Activation;
using kernels::Tap;

Stage::Stage(const StageWeights& weights, size_t views, size_t& size)
    : weights_(weights),
      views_(views),
      state_(size, kBands, channels(), views),
      normalised_(size, kBands, rows_for(channels())),
      hidden_(size, kBands, channels()),
      quantised_(size, kBands,
                 rows_for(std::max(weights.inputs, kernels::kFirOpeningTaps * channels()))),
      halves_(size, kBands / 2, kernels::kFirScratchRows * channels() / 2),
      cells_(size, kCells, views),
      units_(size, weights.units, views) {
  for (const Layer& layer : weights.layers) {
    const size_t reach = layer.axis == Axis::kTime ? (kTaps - 1) * layer.dilation : 0;
    const auto ring = [&](size_t rows, size_t frames_back) {
      return frames_back ? Ring(size, kBands, rows, views, frames_back + 1) : normalised_;
    };
    const size_t sums = layer.fir && reach ? 2 * channels() * kBands : 0;
    memories_.push_back({ring(rows_for(channels()), reach), ring(channels(), layer.lookahead),
                         Ring(size, sums, 1, views, layer.dilation)});
  }
}

void Stage::embed(Taps inputs, Moment at, size_t view) const {
  const Rows position{const_cast<float*>(weights_.position.data()), kBands};  // only read
  multiply(weights_.embed, inputs, at, at(state_, 0, view), position);
}

void Stage::run_layer(size_t index, Moment at) const {
  const Layer& layer = weights_.layers[index];
  if (layer.axis == Axis::kSpectrum) return across_spectrum(layer, at);
  for (size_t view = 0; view < views_; ++view) convolve(layer, memories_[index], at, view);
}

void Stage::read(Moment at, size_t view, Rows out) const {
  const Rows state = at(state_, 0, view);
  simd::dispatch([&](auto isa) { kernels::normalise_bands(isa, state, channels(), out); });
}

void Stage::read_through(const weights::Matrix& matrix, Moment at, Rows out) const {
  matrix.multiply(over_bands({normalise(at(state_), at(normalised_))}, out));
}

Tap Stage::normalise(Rows state, Rows out, float length) const {
  const Tap in{state, channels()};
  const float floor = kernels::kNormFloor * static_cast<float>(channels());
  return simd::dispatch([&](auto isa) -> Tap {
    // Leaving out the units is what normalises it.
    if (integer()) return {out, kernels::quantise(isa, &in, 1, kBands, out, {length, floor}).count};
    kernels::normalise_bands(isa, state, channels(), out);
    return {out, channels()};
  });
}

// For inputs of any size.
void Stage::multiply(const weights::Matrix& matrix, Taps inputs, Moment at, Rows out,
                     Rows offset) const {
  if (!integer()) return matrix.multiply(over_bands(inputs, out, Activation::kNone, offset));
  const Tap pairs = simd::dispatch([&](auto isa) {
    return kernels::quantise(isa, inputs.begin(), inputs.size(), kBands, at(quantised_));
  });
  matrix.multiply(over_bands({pairs}, out, Activation::kNone, offset));
}

// Leaves the gated convolution of the state in `hidden_`.
void Stage::gate(const Layer& layer, const LayerMemory& memory, Moment at, size_t view) const {
  const size_t step = layer.dilation;
  const bool in_time = layer.axis == Axis::kTime;
  const Rows hidden = at(hidden_), newest = at(memory.normalised, 0, in_time ? view : 0);
  const float length = layer.fir ? kernels::kFirInputLength : kernels::kInputLength;
  const size_t count = normalise(at(state_, 0, view), newest, length).count;
  const auto multiply_taps = [&](Rows first, Rows second, Rows third) {
    layer.first.multiply(
        over_bands({{first, count}, {second, count}, {third, count}}, hidden, Activation::kGate));
  };
  if (!in_time) {
    if (layer.fir) return layer.fir->filter({{newest, count}, at(halves_), hidden});
    const Rows below{newest.data - step, newest.stride}, above{newest.data + step, newest.stride};
    return multiply_taps(below, newest, above);
  }
  const Rows oldest = at(memory.normalised, 2 * step, view);
  const Rows middle = at(memory.normalised, step, view);
  if (!layer.fir) return multiply_taps(oldest, middle, newest);
  float* carried = at(memory.carried, 0, view).data;
  layer.fir->filter(static_cast<size_t>(at.frame) / step,
                    {oldest, middle, newest, count, kBands, at(quantised_), carried, hidden});
}

void Stage::convolve(const Layer& layer, const LayerMemory& memory, Moment at, size_t view) const {
  gate(layer, memory, at, view);
  const Rows state = at(state_, 0, view);
  Rows residual = state;
  if (layer.lookahead) {
    std::copy_n(state.data, channels() * state.stride, at(memory.waiting, 0, view).data);
    residual = at(memory.waiting, layer.lookahead, view);
  }
  multiply(layer.project, {{at(hidden_), channels()}}, at, state, residual);
}

void Stage::across_spectrum(const Layer& layer, Moment at) const {
  const auto cells_of = [&](size_t view) { return Rows{row(at(cells_), view), kBands}; };
  for (size_t view = 0; view < views_; ++view) {
    const Tap normalised = normalise(at(state_, 0, view), at(normalised_));
    layer.first.multiply(over_bands({normalised}, cells_of(view)));
  }
  layer.gather.multiply(at(cells_), at(units_), views_);
  layer.scatter.multiply(at(units_), at(cells_), views_);
  for (size_t view = 0; view < views_; ++view) {
    const Rows state = at(state_, 0, view);
    multiply(layer.project, {{cells_of(view), kBandCells}}, at, state, state);
  }
}

}  // namespace unpan::split
