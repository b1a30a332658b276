#include "mixer/range_processor.hpp"

#include <algorithm>
#include <utility>

#include "kernels/spectral.hpp"
#include "limits.hpp"
#include "methods/methods.hpp"
#include "methods/sigmoid.hpp"
#include "methods/sources.hpp"

namespace unpan {
namespace {

static_assert(std::atomic<double>::is_always_lock_free);

// A workspace is megabytes, so it too is cleared in steps, of this many floats.
constexpr size_t kClearingPiece = size_t{1} << 15;

}  // namespace

RangeProcessor::Layouts RangeProcessor::make_layouts(const Options& options, int rate,
                                                     size_t bins) {
  Layouts layouts(neighbour_ladder(0, kMinSpan).count + 1);
  for (size_t count = neighbour_ladder(0, kMaxSpan).count; count < layouts.size(); count += 2) {
    auto& [mixing, estimators] = layouts[count];
    mixing = std::make_unique<MixingModel>(std::vector<Source>(count), rate, bins);
    for (size_t method = 0; method < kSigmoid; ++method) {
      estimators[method] = find_method(std::string(kMethods[method])).make(*mixing, options);
    }
  }
  return layouts;
}

size_t RangeProcessor::largest(size_t Traits::*trait, const Layouts& layouts) {
  size_t most = 0;
  for (const Layout& layout : layouts) {
    for (const auto& estimator : layout.estimators) {
      if (estimator) most = std::max(most, estimator->traits().*trait);
    }
  }
  return most;
}

RangeProcessor::RangeProcessor(const Options& options, int rate, size_t bins)
    : RangeProcessor(make_layouts(options, rate, bins), options, bins) {}

// The look-ahead is the longest of any method, since a change of latency would be heard as a jump.
RangeProcessor::RangeProcessor(Layouts layouts, const Options& options, size_t bins)
    : FrameProcessor(1, bins, largest(&Traits::lookahead, layouts)),
      bins_(bins),
      slope_(options.number("slope")),
      layouts_(std::move(layouts)),
      stems_(layouts_.size() - 1, bins),
      workspace_(largest(&Traits::workspace, layouts_)),
      mask_(2 * padded(bins)),
      band_(bins) {
  require(options.mask.empty(), "A mixer takes no mask: leave it NULL.");
  require_range("span", options.neighbour_span, kMinSpan, kMaxSpan);
  require(options.low_hz >= 0 && options.high_hz >= 0, "A band's edges must be 0 Hz or more.");
  if (!set_range(options.method, 0, options.neighbour_span, options.low_hz, options.high_hz)) {
    refuse(
        "The method '%.80s' cannot set one position against the rest: use pairwise, learned, "
        "duet or sigmoid.",
        options.method.c_str());
  }
}

bool RangeProcessor::set_range(std::string_view method, double pan, double span, double low_hz,
                               double high_hz) {
  const auto* found = std::find(std::begin(kMethods), std::end(kMethods), method);
  const bool valid = found != std::end(kMethods) && -1 <= pan && pan <= 1 && kMinSpan <= span &&
                     span <= kMaxSpan && low_hz >= 0 && high_hz >= 0;
  if (!valid) return false;
  method_ = static_cast<size_t>(found - kMethods);
  pan_ = pan;
  span_ = span;
  low_hz_ = low_hz;
  high_hz_ = high_hz;
  return true;
}

size_t RangeProcessor::plan_frame() {
  const size_t method = method_;
  const double pan = pan_, span = span_;
  const Ladder ladder = neighbour_ladder(pan, span);
  Layout& layout = layouts_[ladder.count];
  mixing_ = layout.mixing.get();
  band_ = Band(low_hz_, high_hz_, mixing_->bin_hz(), bins_);
  if (method == kSigmoid) {
    sigmoid_ = sigmoid_range(pan, span, slope_);
    estimator_ = nullptr;
    return 1;
  }
  for (size_t j = 0; j < ladder.count; ++j) layout.mixing->set_pan(j, ladder.pans[j]);

  // Another estimator starts as at the top of a recording. Until its look-ahead has filled,
  // "learned" gives the stems of "pairwise", so there is no gap.
  const Estimator* next = layout.estimators[method].get();
  const size_t stale = next == estimator_ ? 0 : next->traits().workspace;
  clearing_steps_ = (stale + kClearingPiece - 1) / kClearingPiece;
  estimator_ = next;
  return clearing_steps_ + estimator_->steps();
}

void RangeProcessor::step(size_t index) {
  if (!estimator_) return apply_sigmoid(oldest());
  if (index < clearing_steps_) return clear_workspace(index);
  index -= clearing_steps_;
  const Frame frame{oldest(), bins_, mixing_->steering().data(), mixing_->count(), stems_.data()};
  estimator_->step(index, frame, newest(), workspace_.data());
  if (index + 1 == estimator_->steps()) finish();
}

void RangeProcessor::clear_workspace(size_t piece) {
  const size_t start = piece * kClearingPiece;
  std::fill_n(&workspace_[start], std::min(kClearingPiece, workspace_.size() - start), 0.0F);
}

void RangeProcessor::apply_sigmoid(const StereoSpectrum& mix) {
  float *pans = mask_.data(), *mask = pans + padded(bins_);
  simd::dispatch([&](auto isa) {
    kernels::panning_map(isa, mix, bins_, pans);
    kernels::sigmoid_mask(isa, sigmoid_, pans, bins_, mask);
    kernels::apply_gains(isa, mix, mask, bins_, stems_[0]);
  });
  band_.silence_outside(stems_[0]);
}

void RangeProcessor::finish() {
  if (!estimator_->filled_both_channels(workspace_.data())) {
    simd::dispatch(
        [&](auto isa) { kernels::pan_stem(isa, mixing_->steering()[0], bins_, stems_[0]); });
  }
  band_.silence_outside(stems_[0]);
}

}  // namespace unpan
