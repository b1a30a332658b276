#include "methods/sigmoid.hpp"

#include <cmath>
#include <optional>

#include "kernels/spectral.hpp"
#include "methods/methods.hpp"

namespace unpan {
namespace {

// A stem is the mix under its source's mask or, with a gain, the change that the gain makes there.
class Sigmoid : public Estimator {
 public:
  Sigmoid(const MixingModel& mixing, const Options& options, std::optional<double> gain_db)
      : Estimator({true, 2 * padded(mixing.bins())}),
        span_(options.number("span")),
        slope_(options.number("slope")) {
    if (gain_db) {
      // A narrow, gentle mask never reaches 1, yet its centre must get the whole gain.
      const double peak = 1 / (1 + std::exp(-sigmoid_steepness(slope_) * span_ / 2));
      nepers_ = static_cast<float>(*gain_db * std::log(10.0) / 20 / peak);
    }
  }

  void estimate(const Frame& frame, const StereoSpectrum&, float* workspace) const override {
    float* pans = workspace;
    float* mask = workspace + padded(frame.bins);
    simd::dispatch([&](auto isa) {
      kernels::panning_map(isa, frame.mix, frame.bins, pans);
      for (size_t j = 0; j < frame.count; ++j) {
        kernels::sigmoid_mask(isa, sigmoid_range(frame.sources[j].pan, span_, slope_), pans,
                              frame.bins, mask);
        if (nepers_) kernels::mask_to_change(isa, *nepers_, frame.bins, mask);
        kernels::apply_gains(isa, frame.mix, mask, frame.bins, frame.stems[j]);
      }
    });
  }

 private:
  double span_, slope_;
  std::optional<float> nepers_;
};

}  // namespace

std::unique_ptr<Estimator> make_sigmoid(const MixingModel& mixing, const Options& options) {
  return std::make_unique<Sigmoid>(mixing, options, std::nullopt);
}

std::unique_ptr<Estimator> make_adjustment(const MixingModel& mixing, const Options& options) {
  return std::make_unique<Sigmoid>(mixing, options, options.number("gain_db"));
}

}  // namespace unpan
