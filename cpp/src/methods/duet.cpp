#include "kernels/duet.hpp"

#include "methods/methods.hpp"

namespace unpan {
namespace {

class Duet : public Estimator {
 public:
  Duet() : Estimator({}) {}

  void estimate(const Frame& frame, const StereoSpectrum&, float*) const override {
    simd::dispatch([&](auto isa) { kernels::duet(isa, frame); });
  }
};

}  // namespace

std::unique_ptr<Estimator> make_duet(const MixingModel&, const Options&) {
  return std::make_unique<Duet>();
}

}  // namespace unpan
