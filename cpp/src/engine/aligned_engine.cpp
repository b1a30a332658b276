#include "engine/aligned_engine.hpp"

#include <algorithm>

#include "kernels/samples.hpp"

namespace unpan {

AlignedEngine::AlignedEngine(const Framing& framing, Separator::State& state,
                             const Alignment& alignment, Load load, ptrdiff_t start)
    : engine_(framing, state, load), reach_(AlignmentFilter(alignment).reach()) {
  const size_t hop = framing.hop();
  state.start_at(start + framing.frame_centre(0), hop);
  if (!alignment) return;
  correcting_.emplace(alignment, hop);
  restoring_.assign(state.count(), Aligner(alignment.opposite(), hop));
  if (state.separator().sums_to_mix()) mix_.emplace(latency(), hop);
  pre_roll_ = (state.separator().history() + (reach_ + hop - 1) / hop) * hop - reach_;
  state.start_at(start + framing.frame_centre(0) - static_cast<ptrdiff_t>(pre_roll_ + reach_), hop);
  pre_roll();
}

void AlignedEngine::reset() {
  engine_.reset();
  if (correcting_) correcting_->reset();
  for (Aligner& aligner : restoring_) aligner.reset();
  if (mix_) mix_->reset();
  pre_roll();
}

StemBuffer AlignedEngine::output(size_t length) {
  const StemBuffer stems = engine_.output();
  if (!correcting_) return stems;
  const float* mix = mix_ ? mix_->append(input(), length) : nullptr;
  correcting_->process(input(), length, input());
  for (size_t j = 0; j < restoring_.size(); ++j) restoring_[j].process(stems[j], length, stems[j]);
  if (mix) share_remainder(mix, length, stems);
  return stems;
}

// A shift by a fraction of a sample loses a little at the top of the band.
void AlignedEngine::share_remainder(const float* mix, size_t length, StemBuffer stems) const {
  simd::dispatch([&](auto isa) {
    kernels::share_remainder(isa, mix, 2 * length, {stems.data, stems.stride}, engine_.count());
  });
}

// The corrected channel may begin before the recording does. Silence goes first: enough for the
// method's memory, and for frames to lie on the recording's grid despite the correction's delay.
void AlignedEngine::pre_roll() {
  for (size_t left = pre_roll_; left > 0;) {
    const size_t piece = std::min(left, room());
    std::fill_n(input(), 2 * piece, 0.0F);
    advance(piece);
    left -= piece;
  }
}

}  // namespace unpan
