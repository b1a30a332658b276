#include "engine/separator.hpp"

#include <algorithm>
#include <utility>

#include "kernels/spectral.hpp"
#include "limits.hpp"
#include "methods/masks.hpp"
#include "methods/methods.hpp"
#include "methods/sources.hpp"

namespace unpan {

Separator::Separator(const Options& options, const std::vector<Source>& sources, int rate,
                     size_t bins)
    : count_(sources.size()),
      bins_(bins),
      mixing_(std::make_unique<MixingModel>(modelled_sources(options, sources, bins), rate, bins)),
      estimator_(find_method(options.method).make(*mixing_, options)) {
  if (!options.mask.empty()) mask_ = find_mask(options.mask, options.mask_exponent);
  require(0 <= options.low_hz && options.low_hz < options.high_hz,
          "A band must run from a lower frequency, 0 Hz or more, to a higher one.");
  band_ = Band(options.low_hz, options.high_hz, mixing_->bin_hz(), bins);
}

Separator::Separator(std::unique_ptr<Estimator> estimator, size_t count, size_t bins)
    : count_(count), bins_(bins), estimator_(std::move(estimator)) {}

Separator::State::State(const Separator& separator)
    : recent_(separator.lookahead() + 1, separator.bins()),
      stems_(separator.estimated(), separator.bins()),
      workspace_(separator.estimator_->traits().workspace),
      masks_(separator.mask_ ? stems_.size() * padded(separator.bins()) : 0) {}

void Separator::State::reset() {
  recent_.clear();
  next_ = 0;
  std::fill(workspace_.begin(), workspace_.end(), 0.0F);
}

void Separator::separate(State& state) const {
  const StereoSpectrum& newest = state.input();
  state.next_ = (state.next_ + 1) % state.recent_.size();
  const Steering* sources = mixing_ ? mixing_->steering().data() : nullptr;
  const Frame frame{state.recent_[state.next_], bins(), sources, estimated(), state.stems_.data()};
  estimator_->estimate(frame, newest, state.workspace_.data());
  const bool stereo = estimator_->filled_both_channels(state.workspace_.data());
  state.mono_ = !stereo && !mask_;
  if (mask_) apply_mask(frame, stereo, {state.masks_.data(), padded(bins())});
  if (state.mono_ && mixing_->delayed()) pan_mono_stems(state);
  for (size_t j = 0; j < count_; ++j) band_.silence_outside(frame.stems[j]);
}

void Separator::pan_mono_stems(State& state) const {
  simd::dispatch([&](auto isa) {
    for (size_t j = 0; j < count_; ++j) kernels::pan_stem(isa, steering(j), bins(), state.stem(j));
  });
  state.mono_ = false;
}

void Separator::apply_mask(const Frame& frame, bool stereo, Rows rows) const {
  simd::dispatch([&](auto isa) {
    kernels::stem_magnitudes(isa, frame, stereo, rows);
    kernels::make_masks(isa, *mask_, frame.count, frame.bins, rows);
    for (size_t j = 0; j < count_; ++j) {
      kernels::apply_gains(isa, frame.mix, rows.data + j * rows.stride, frame.bins, frame.stems[j]);
    }
  });
}

}  // namespace unpan
