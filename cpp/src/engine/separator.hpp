#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "dsp/band.hpp"
#include "dsp/buffer.hpp"
#include "kernels/masks.hpp"
#include "methods/estimator.hpp"
#include "methods/mixing_model.hpp"
#include "methods/options.hpp"

namespace unpan {

// From a frame's spectrum to its stems' spectra: estimate, mask, limit to a band.
// It is immutable, so threads share it, each with a State of its own.
class Separator {
 public:
  Separator(const Options& options, const std::vector<Source>& sources, int rate, size_t bins);
  // For an estimator of `count` stereo stems that needs no positions.
  Separator(std::unique_ptr<Estimator> estimator, size_t count, size_t bins);

  // It fits every Separator with the same options, number of sources and number of bins.
  class State {
   public:
    explicit State(const Separator& separator);

    // Where the next frame's spectrum goes.
    const StereoSpectrum& input() const { return recent_[next_]; }
    const StereoSpectrum& stem(size_t j) const { return stems_[j]; }
    // If so, the stems are in the left channels and have yet to be panned.
    bool mono() const { return mono_; }
    void reset();

   private:
    friend class Separator;
    StereoSpectra recent_;  // a ring, from the frame being estimated to the newest
    size_t next_ = 0;
    StereoSpectra stems_;
    Buffer workspace_, masks_;
    bool mono_ = false;
  };

  // Takes state.input(), and leaves the stems of the frame `lookahead` before it.
  void separate(State& state) const;
  void pan_mono_stems(State& state) const;

  size_t count() const { return count_; }
  size_t bins() const { return bins_; }
  const Steering& steering(size_t j) const { return mixing_->steering()[j]; }
  size_t lookahead() const { return estimator_->traits().lookahead; }
  size_t history() const { return estimator_->traits().history; }

 private:
  size_t estimated() const { return mixing_ ? mixing_->count() : count_; }
  void apply_mask(const Frame& frame, bool stereo, Rows rows) const;

  size_t count_, bins_;
  std::unique_ptr<MixingModel> mixing_;  // the sources, then any imagined neighbours
  std::unique_ptr<Estimator> estimator_;
  std::optional<kernels::Mask> mask_;
  Band band_{bins_};
};

}  // namespace unpan
