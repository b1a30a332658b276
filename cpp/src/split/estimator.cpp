// Runs the network: each channel is heard alone, which shows where each kind sits; then both are
// heard with that knowledge, and drive a Wiener filter. docs/split-network.md explains it.
#include <utility>

#include "kernels/split_cues.hpp"
#include "kernels/split_positions.hpp"
#include "split/aligner.hpp"
#include "split/by_kind.hpp"
#include "split/stage.hpp"

namespace unpan::split {
namespace {

constexpr size_t kSides = 2;

// Where everything lies in the workspace.
struct Layout {
  explicit Layout(const Request& request)
      : Layout(request, request.weights->stages[0], request.weights->stages[1]) {}

  Layout(const Request& request, const StageWeights& by_side, const StageWeights& joint)
      : kinds(request.weights->kinds.size()),
        terms(kernels::kMixTerms + kernels::kStemTerms * request.stems.size()),
        traits{true, kCounterSize, by_side.lookahead + joint.lookahead,
               kVoteFrames - 1 + kLevelFrames - 1 + kPhaseFrames - 1 + by_side.history +
                   kPositionFrames - 1 + joint.history},
        aligner(request.grid, traits.lookahead, traits.workspace),
        first(by_side, kSides, traits.workspace),
        second(joint, 1, traits.workspace),
        quads(traits.workspace, 4 * request.grid.taps().bins, 1),
        // Rounded up to two pairs, with rows of zeros.
        band_cues(traits.workspace, kBands, band_cue_count(), 1, joint.lookahead + 1) {}

  size_t cue_count() const { return kCues + kKindCues * kinds; }
  size_t band_cue_count() const { return (kBandCues * kinds + 3) / 4 * 4; }

  size_t kinds, terms;
  Traits traits;
  Aligner aligner;
  Stage first, second;
  Ring quads, band_cues;
  Ring grid{traits.workspace, kGridBins, 4};
  Ring powers{traits.workspace, kCells, 3, 1, kLevelFrames};
  Ring phases{traits.workspace, kFineCells, 4, 1, kPhaseFrames};
  Ring cue_scratch{traits.workspace, kCells, kernels::kCueScratchRows};
  Ring side_cues{traits.workspace, kBands, kBandCells* kCues, kSides};
  Ring cell_cues{traits.workspace, kBands, kBandCells* cue_count(), 1, traits.lookahead + 1};
  Ring cells{traits.workspace, kBands, kBandCells* kernels::kCellFacts, 1, traits.lookahead + 1};
  Ring heard{traits.workspace, kBands, kSides* first.channels()};
  Ring logits{traits.workspace, kBands, kBandCells* kinds, kSides};
  Ring sums{traits.workspace, kBands, kernels::kPositionSums* kinds, 1, kPositionFrames};
  Ring sum_scratch{traits.workspace, kBands, kernels::kPositionSums* kinds};
  Ring hidden{traits.workspace, kBands, kBandCells* kCellChannels};
  Ring controls{traits.workspace, kBands, kControls* kinds + kernels::kOutputBlock};
  Ring band_terms{traits.workspace, kBands, kBandCells* terms};
  Ring cell_terms{traits.workspace, kCells, terms};
};

class KindEstimator final : public SteppedEstimator {
 public:
  KindEstimator(Layout layout, Request request)
      : SteppedEstimator(layout.traits), layout_(std::move(layout)), request_(std::move(request)) {}

  size_t steps() const override { return layout_.first.layers() + layout_.second.layers() + 5; }

  void step(size_t index, const Frame& frame, const StereoSpectrum& newest,
            float* workspace) const override {
    const Moment now = Moment::newest(workspace), located = now.earlier(first_lookahead());
    const size_t first = layout_.first.layers(), second = layout_.second.layers();
    if (index == 0) return find_cues(newest, now);
    if (--index <= first) return run_first_stage(index, now);
    // The second stage must not hear the frames from before the first, which the delay makes up.
    const bool begun = frame_number(workspace) >= static_cast<int64_t>(first_lookahead());
    index -= first + 1;
    if (begun && index == 0) locate_kinds(now, located);
    if (begun && index > 0 && index <= second) layout_.second.run_layer(index - 1, located);
    if (index == second + 1) design_filters(located, now.earlier(traits().lookahead));
    if (index <= second + 1) return;
    apply_filters(frame, now.earlier(traits().lookahead));
    count_frame(workspace);
  }

 private:
  size_t reach(size_t index) const override {
    const auto span = [&](size_t stage) {
      return request_.weights->stages[stage].history + request_.weights->stages[stage].lookahead;
    };
    const size_t locating = layout_.first.layers() + 2;
    if (index == 0) return SteppedEstimator::reach(index);
    if (index < locating) return span(0) + kPositionFrames - 1 + span(1);
    if (index == locating) return kPositionFrames - 1 + span(1);
    return index <= locating + layout_.second.layers() ? span(1) : 0;
  }

  size_t first_lookahead() const { return request_.weights->stages[0].lookahead; }

  void find_cues(const StereoSpectrum& newest, Moment at) const;
  void run_first_stage(size_t index, Moment at) const;
  void locate_kinds(Moment now, Moment at) const;
  void design_filters(Moment located, Moment at) const;
  void apply_filters(const Frame& frame, Moment at) const;

  Layout layout_;
  Request request_;
};

void KindEstimator::find_cues(const StereoSpectrum& newest, Moment at) const {
  const StereoSpectrum grid{two_rows(at(layout_.grid), 0), two_rows(at(layout_.grid), 2)};
  simd::dispatch([&](auto isa) {
    kernels::read_on_grid(isa, newest, request_.grid.taps(), at(layout_.quads).data, grid);
  });
  layout_.aligner.align(grid, at);
  kernels::CueMemory memory{};
  for (size_t age = 0; age < kLevelFrames; ++age) memory.powers[age] = at(layout_.powers, age);
  for (size_t age = 0; age < kPhaseFrames; ++age) memory.phases[age] = at(layout_.phases, age);
  const kernels::CueRows out{{at(layout_.side_cues, 0, 0), at(layout_.side_cues, 0, 1)},
                             at(layout_.cell_cues),
                             layout_.cue_count(),
                             at(layout_.cells)};
  simd::dispatch(
      [&](auto isa) { kernels::find_cues(isa, grid, memory, at(layout_.cue_scratch), out); });
}

void KindEstimator::run_first_stage(size_t index, Moment at) const {
  if (index > 0) return layout_.first.run_layer(index - 1, at);
  for (size_t side = 0; side < kSides; ++side) {
    layout_.first.embed({{at(layout_.side_cues, 0, side), kBandCells * kCues}}, at, side);
  }
}

void KindEstimator::locate_kinds(Moment now, Moment at) const {
  const size_t channels = layout_.first.channels();
  const Rows heard = at(layout_.heard), cell_cues = at(layout_.cell_cues);
  kernels::PositionInputs in{layout_.kinds, {}, at(layout_.cells), {}};
  for (size_t side = 0; side < kSides; ++side) {
    const Rows own = from_row(heard, side * channels);
    layout_.first.read(now, side, own);
    in.logits[side] = at(layout_.logits, 0, side);
    request_.weights->shares.multiply(over_bands({{own, channels}}, in.logits[side]));
  }
  for (size_t age = 0; age < kPositionFrames; ++age) in.sums[age] = at(layout_.sums, age);
  simd::dispatch([&](auto isa) {
    kernels::locate_kinds(isa, in, at(layout_.sum_scratch), cell_cues, at(layout_.band_cues));
  });
  layout_.second.embed({{cell_cues, kBandCells * layout_.cue_count()},
                        {heard, kSides * channels},
                        {at(layout_.band_cues), layout_.band_cue_count()}},
                       at);
}

void KindEstimator::design_filters(Moment located, Moment at) const {
  const Weights& weights = *request_.weights;
  const Rows controls = at(layout_.controls), terms = at(layout_.band_terms);
  layout_.second.read_through(weights.unfold, located, at(layout_.hidden));
  for (size_t cell = 0; cell < kBandCells; ++cell) {
    const Rows cues = from_row(at(layout_.cell_cues), cell * layout_.cue_count());
    const Rows hidden = from_row(at(layout_.hidden), cell * kCellChannels);
    weights.skip.multiply(
        over_bands({{cues, layout_.cue_count()}}, hidden, kernels::Activation::kRectify, hidden));
    weights.filter.multiply(over_bands({{hidden, kCellChannels}}, controls));
    const kernels::FilterInputs in{layout_.kinds,
                                   controls,
                                   from_row(at(layout_.cells), cell * kernels::kCellFacts),
                                   cues,
                                   at(layout_.band_cues),
                                   request_.stems.data(),
                                   request_.stems.size()};
    simd::dispatch(
        [&](auto isa) { kernels::design_filters(isa, in, from_row(terms, cell * layout_.terms)); });
  }
}

void KindEstimator::apply_filters(const Frame& frame, Moment at) const {
  const kernels::CellFilters filters{at(layout_.cell_terms), request_.grid.cells(),
                                     layout_.aligner.turns(at)};
  simd::dispatch([&](auto isa) {
    kernels::terms_by_cell(isa, at(layout_.band_terms), layout_.terms, filters.terms);
    kernels::apply_filters(isa, filters, frame);
  });
}

}  // namespace

std::unique_ptr<Estimator> make_estimator(Request request) {
  Layout layout(request);
  return std::make_unique<KindEstimator>(std::move(layout), std::move(request));
}

}  // namespace unpan::split
