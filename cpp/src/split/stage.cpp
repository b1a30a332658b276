#include "split/stage.hpp"

#include <algorithm>

#include "kernels/split_layout.hpp"

namespace unpan::split {

using kernels::Tap;

Stage::Stage(const StageWeights& weights, size_t views, size_t& size)
    : weights_(weights),
      state_(size, kBands, channels(), views),
      normalised_(size, kBands, rows_for(channels())),
      hidden_(size, kBands, 2 * channels()),
      quantised_(size, kBands, rows_for(std::max(weights.inputs, channels()))),
      unit_sizes_(size, kBands, 1),
      cells_(size, kCells, 1),
      units_(size, std::max(weights.units, kCells), 2) {
  for (const Layer& layer : weights.layers) {
    const size_t reach = layer.axis == Axis::kTime ? (kTaps - 1) * layer.dilation : 0;
    const auto ring = [&](size_t rows, size_t frames_back) {
      return frames_back ? Ring(size, kBands, rows, views, frames_back + 1) : normalised_;
    };
    memories_.push_back({ring(rows_for(channels()), reach), ring(channels(), layer.lookahead)});
  }
}

void Stage::embed(Taps inputs, Moment at, size_t view) const {
  const Rows position{const_cast<float*>(weights_.position.data()), kBands};  // only read
  multiply(weights_.embed, inputs, at, at(state_, 0, view), position);
}

void Stage::run_layer(size_t index, Moment at, size_t view) const {
  const Layer& layer = weights_.layers[index];
  if (layer.axis == Axis::kSpectrum) return across_spectrum(layer, at, view);
  convolve(layer, memories_[index], at, view);
}

void Stage::read(Moment at, size_t view, Rows out) const {
  const Rows state = at(state_, 0, view);
  simd::dispatch([&](auto isa) { kernels::normalise_bands(isa, state, channels(), out); });
}

void Stage::read_through(const BandMatrix& matrix, Moment at, Rows out) const {
  matrix.multiply({normalise(at(state_), at, at(normalised_))}, out);
}

Tap Stage::normalise(Rows state, Moment at, Rows out) const {
  const Tap tap{state, channels()};
  simd::dispatch([&](auto isa) {
    if (integer()) return kernels::quantise_bands(isa, &tap, 1, out, at(unit_sizes_).data);
    kernels::normalise_bands(isa, state, channels(), out);
  });
  return {out, rows_for(channels())};
}

// For inputs of any size.
void Stage::multiply(const BandMatrix& matrix, Taps inputs, Moment at, Rows out,
                     Rows offset) const {
  if (!integer()) return matrix.multiply(inputs, out, offset);
  Tap pairs{at(quantised_), 0};
  for (const Tap& tap : inputs) pairs.count += tap.count / 2;
  float* units = at(unit_sizes_).data;
  simd::dispatch([&](auto isa) {
    kernels::quantise_bands(isa, inputs.begin(), inputs.size(), pairs.rows, units);
  });
  matrix.multiply({pairs}, out, offset, units);
}

void Stage::convolve(const Layer& layer, const LayerMemory& memory, Moment at, size_t view) const {
  const size_t step = layer.dilation;
  const bool in_time = layer.axis == Axis::kTime;
  const Rows state = at(state_, 0, view), hidden = at(hidden_);
  const auto [newest, count] = normalise(state, at, at(memory.normalised, 0, in_time ? view : 0));
  if (in_time) {
    const Rows oldest = at(memory.normalised, 2 * step, view);
    const Rows middle = at(memory.normalised, step, view);
    layer.first.multiply({{oldest, count}, {middle, count}, {newest, count}}, hidden);
  } else {
    const Rows below{newest.data - step, newest.stride}, above{newest.data + step, newest.stride};
    layer.first.multiply({{below, count}, {newest, count}, {above, count}}, hidden);
  }
  simd::dispatch([&](auto isa) { kernels::gate_rows(isa, hidden, channels()); });
  Rows residual = state;
  if (layer.lookahead) {
    std::copy_n(state.data, channels() * state.stride, at(memory.waiting, 0, view).data);
    residual = at(memory.waiting, layer.lookahead, view);
  }
  multiply(layer.project, {{hidden, channels()}}, at, state, residual);
}

void Stage::across_spectrum(const Layer& layer, Moment at, size_t view) const {
  const Rows state = at(state_, 0, view), cells{at(cells_).data, kBands};
  float *units = row(at(units_), 0), *scratch = row(at(units_), 1);
  layer.first.multiply({normalise(state, at, at(normalised_))}, cells);
  layer.gather.multiply(cells.data, scratch, units);
  layer.scatter.multiply(units, scratch, cells.data);
  multiply(layer.project, {{cells, kBandCells}}, at, state, state);
}

}  // namespace unpan::split
