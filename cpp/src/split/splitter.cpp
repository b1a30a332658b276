#include "split/splitter.hpp"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include "kernels/network.hpp"
#include "limits.hpp"

namespace unpan::split {
namespace {

using kernels::Tap;

// Frames are counted from here, so that none that a layer looks back to has a negative number.
constexpr int64_t kFirstFrame = 1024;

// The most of a frame's bins that lie under the grid: it is padded to less than twice its length.
constexpr size_t kMaxBinsUnderGrid = 2 * kGridBins + 16;

Rows from_row(Rows rows, size_t first) { return {rows.data + first * rows.stride, rows.stride}; }
float* row(Rows rows, size_t index) { return from_row(rows, index).data; }
Spectrum two_rows(Rows rows, size_t first) { return {row(rows, first), row(rows, first + 1)}; }

struct Extras {
  Rows offset{};
  bool rectify = false;
};

void multiply(const Dense& dense, std::initializer_list<Tap> taps, Rows out, Extras extras = {}) {
  kernels::Product product{};
  product.matrix = dense.matrix.data();
  product.bias = dense.bias.data();
  product.outputs = dense.bias.size();
  product.taps = taps.begin();
  product.tap_count = taps.size();
  product.out = out;
  product.offset = extras.offset;
  product.rectify = extras.rectify;
  simd::dispatch([&](auto isa) { kernels::multiply(isa, product, kBands); });
}

void normalise(Rows in, size_t channels, Rows out) {
  simd::dispatch([&](auto isa) { kernels::normalise_bands(isa, in, channels, out); });
}

Traits traits_of(const Weights& weights) {
  Traits traits;
  traits.stereo = true;
  traits.workspace = kCounterSize;
  traits.history = kLevelFrames - 1 + kPhaseFrames - 1;
  for (const Layer& layer : weights.layers) {
    traits.lookahead += layer.lookahead;
    if (layer.axis == Axis::kTime) traits.history += (kTaps - 1) * layer.dilation - layer.lookahead;
  }
  return traits;
}

}  // namespace

Splitter::Layout::Layout(const Weights& weights)
    : traits(traits_of(weights)),
      powers(traits.workspace, kCells, 1, 1, kLevelFrames),
      phases(traits.workspace, kFineCells, 2, 1, kPhaseFrames),
      sums(traits.workspace, kCells, 7),
      cell_cues(traits.workspace, kCells, kCues),
      bins(traits.workspace, 4 * kMaxBinsUnderGrid, 1),
      cues(traits.workspace, kBands, kBandCells * kCues, 1, traits.lookahead + 1),
      state(traits.workspace, kBands, weights.channels),
      normalised(traits.workspace, kBands, weights.channels),
      hidden(traits.workspace, kBands, std::max(2 * weights.channels, kBandCells * kCellChannels)),
      cells(traits.workspace, kCells, 1),
      units(traits.workspace, weights.hidden, 1),
      terms(traits.workspace, kBands, kFilterTerms * kKinds),
      filters(traits.workspace, kBands, kFilterTerms * kKinds, kBandCells) {
  for (const Layer& layer : weights.layers) {
    const size_t reach = layer.axis == Axis::kTime ? (kTaps - 1) * layer.dilation : 0;
    const auto ring = [&](size_t frames_back) {
      if (frames_back == 0) return normalised;
      return Ring(traits.workspace, kBands, weights.channels, 1, frames_back + 1);
    };
    layers.push_back({ring(reach), ring(layer.lookahead)});
  }
}

Splitter::Splitter(const std::shared_ptr<const Weights>& weights, std::vector<KindSet> stems,
                   int rate)
    : Splitter(Layout(*weights), weights, std::move(stems), rate) {}

Splitter::Splitter(Layout layout, std::shared_ptr<const Weights> weights,
                   std::vector<KindSet> stems, int rate)
    : SteppedEstimator(layout.traits),
      layout_(std::move(layout)),
      weights_(std::move(weights)),
      stems_(std::move(stems)),
      grid_(rate) {
  require_range("The number of stems", static_cast<double>(stems_.size()), 1, kKinds);
  for (const KindSet kinds : stems_) {
    require(kinds != 0 && kinds < 1U << kKinds,
            "Each stem must hold one or more of the kinds vocals, drums, bass and other.");
  }
}

void Splitter::step(size_t index, const Frame& frame, const StereoSpectrum& newest,
                    float* workspace) const {
  const Moment at{workspace, kFirstFrame + frame_number(workspace)};
  const size_t layers = weights_->layers.size();
  if (index == 0) {
    embed(newest, at);
  } else if (index <= layers) {
    const Layer& layer = weights_->layers[index - 1];
    if (layer.axis == Axis::kSpectrum) {
      across_spectrum(layer, at);
    } else {
      convolve(layer, layout_.layers[index - 1], at);
    }
  } else if (index == layers + 1) {
    make_filters(at);
  } else {
    const kernels::CellFilters cells{at(layout_.filters), layout_.filters.group_size(),
                                     grid_.edges()};
    simd::dispatch([&](auto isa) { kernels::apply_filters(isa, cells, frame); });
    count_frame(workspace);
  }
}

void Splitter::embed(const StereoSpectrum& newest, Moment at) const {
  const Rows rows = at(layout_.sums), by_cell = at(layout_.cell_cues), by_band = at(layout_.cues);
  const kernels::CellSums sums{at(layout_.powers).data, rows.data, two_rows(rows, 1),
                               two_rows(rows, 3)};
  kernels::CueMemory memory{};
  for (size_t age = 0; age < kLevelFrames; ++age) memory.power[age] = at(layout_.powers, age).data;
  for (size_t age = 0; age < kPhaseFrames; ++age) {
    memory.phase[age] = two_rows(at(layout_.phases, age), 0);
  }
  simd::dispatch([&](auto isa) {
    kernels::sum_cells(isa, newest, grid_.taps(), at(layout_.bins).data, sums);
    kernels::cell_cues(isa, sums, memory, from_row(rows, 5), by_cell);
  });
  for (size_t input = 0; input < kBandCells * kCues; ++input) {
    const float* from = row(by_cell, input % kCues) + input / kCues;
    for (size_t band = 0; band < kBands; ++band)
      row(by_band, input)[band] = from[band * kBandCells];
  }
  const Rows position{const_cast<float*>(weights_->position.data()), kBands};  // only read
  multiply(weights_->embed, {{by_band, kBandCells * kCues}}, at(layout_.state), {position});
}

void Splitter::convolve(const Layer& layer, const LayerMemory& memory, Moment at) const {
  const size_t channels = weights_->channels, step = layer.dilation;
  const Rows state = at(layout_.state), newest = at(memory.normalised), hidden = at(layout_.hidden);
  normalise(state, channels, newest);
  if (layer.axis == Axis::kTime) {
    const Rows oldest = at(memory.normalised, 2 * step), middle = at(memory.normalised, step);
    multiply(layer.first, {{oldest, channels}, {middle, channels}, {newest, channels}}, hidden);
  } else {
    const Rows below{newest.data - step, newest.stride}, above{newest.data + step, newest.stride};
    multiply(layer.first, {{below, channels}, {newest, channels}, {above, channels}}, hidden);
  }
  simd::dispatch([&](auto isa) { kernels::gate_rows(isa, hidden, channels); });
  if (layer.lookahead) std::copy_n(state.data, channels * state.stride, at(memory.waiting).data);
  const Rows residual = layer.lookahead ? at(memory.waiting, layer.lookahead) : state;
  multiply(layer.project, {{hidden, channels}}, state, {residual});
}

void Splitter::across_spectrum(const Layer& layer, Moment at) const {
  const Rows state = at(layout_.state), normalised = at(layout_.normalised);
  const Rows cells{at(layout_.cells).data, kBands};
  float* units = at(layout_.units).data;
  normalise(state, weights_->channels, normalised);
  multiply(layer.first, {{normalised, weights_->channels}}, cells);
  simd::dispatch([&](auto isa) {
    kernels::multiply_packed(isa, layer.gather.view(), cells.data, true, units);
    kernels::multiply_packed(isa, layer.scatter.view(), units, false, cells.data);
  });
  multiply(layer.project, {{cells, kBandCells}}, state, {state});
}

void Splitter::make_filters(Moment at) const {
  const Rows normalised = at(layout_.normalised), terms = at(layout_.terms);
  normalise(at(layout_.state), weights_->channels, normalised);
  multiply(weights_->unfold, {{normalised, weights_->channels}}, at(layout_.hidden));
  for (size_t cell = 0; cell < kBandCells; ++cell) {
    const Rows cues = from_row(at(layout_.cues, traits().lookahead), cell * kCues);
    const Rows hidden = from_row(at(layout_.hidden), cell * kCellChannels);
    multiply(weights_->skip, {{cues, kCues}}, hidden, {hidden, true});
    multiply(weights_->filter, {{hidden, kCellChannels}}, terms);
    simd::dispatch([&](auto isa) { kernels::make_filters(isa, terms, row(cues, kBalanceCue)); });

    const size_t size = kFilterTerms * terms.stride;
    for (size_t j = 0; j < count(); ++j) {
      float* filter = at(layout_.filters, 0, cell).data + j * size;
      std::fill_n(filter, size, 0.0F);
      for (size_t kind = 0; kind < kKinds; ++kind) {
        if (!(stems_[j] >> kind & 1)) continue;
        for (size_t n = 0; n < size; ++n) filter[n] += terms.data[kind * size + n];
      }
    }
  }
}

std::unique_ptr<Separator> make_separator(const std::shared_ptr<const Weights>& weights,
                                          std::vector<KindSet> stems, int rate) {
  auto splitter = std::make_unique<Splitter>(weights, std::move(stems), rate);
  const size_t count = splitter->count(), bins = splitter->bins();
  return std::make_unique<Separator>(std::move(splitter), count, bins);
}

}  // namespace unpan::split
