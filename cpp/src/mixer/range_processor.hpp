#pragma once

#include <atomic>
#include <cstddef>
#include <iterator>
#include <memory>
#include <string_view>
#include <vector>

#include "dsp/band.hpp"
#include "dsp/buffer.hpp"
#include "engine/frame_processor.hpp"
#include "kernels/sigmoid.hpp"
#include "methods/estimator.hpp"
#include "methods/mixing_model.hpp"
#include "methods/options.hpp"

namespace unpan {

// What lies inside one range of the stereo field and one band, as `extract` finds it.
//
// The range may change with no allocation, so every method is set up beforehand for every number
// of neighbours that a span can have. They take turns in one workspace.
class RangeProcessor final : public FrameProcessor {
 public:
  RangeProcessor(const Options& options, int rate, size_t bins);  // it starts at the centre

  // For any thread; the next frame takes it up. Returns false, and changes nothing, if a value is
  // out of range.
  bool set_range(std::string_view method, double pan, double span, double low_hz, double high_hz);

  void step(size_t index) override;
  const StereoSpectrum& stem(size_t j) const override { return stems_[j]; }

 private:
  // All but the last set the range against imagined neighbours.
  static constexpr std::string_view kMethods[] = {"pairwise", "learned", "duet", "sigmoid"};
  static constexpr size_t kSigmoid = std::size(kMethods) - 1;

  struct Layout {
    std::unique_ptr<MixingModel> mixing;
    std::unique_ptr<Estimator> estimators[kSigmoid];
  };

  using Layouts = std::vector<Layout>;  // by the number of sources

  static Layouts make_layouts(const Options& options, int rate, size_t bins);
  static size_t largest(size_t Traits::*trait, const Layouts& layouts);
  RangeProcessor(Layouts layouts, const Options& options, size_t bins);

  size_t plan_frame() override;
  void forget() override { estimator_ = nullptr; }
  void clear_workspace(size_t piece);
  void apply_sigmoid(const StereoSpectrum& mix);
  void finish();

  // A frame may see some old and some new: any such blend is valid, and lasts one frame.
  std::atomic<size_t> method_{0};
  std::atomic<double> pan_{0}, span_{0}, low_hz_{0}, high_hz_{0};

  const size_t bins_;
  const double slope_;
  Layouts layouts_;
  StereoSpectra stems_;
  Buffer workspace_, mask_;

  // The frame in hand.
  const Estimator* estimator_ = nullptr;  // whose memory the workspace holds; null for sigmoid
  const MixingModel* mixing_ = nullptr;
  size_t clearing_steps_ = 0;
  kernels::SigmoidRange sigmoid_{};
  Band band_;
};

}  // namespace unpan
