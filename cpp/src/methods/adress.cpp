#include "kernels/adress.hpp"

#include <cmath>
#include <vector>

#include "methods/methods.hpp"

namespace unpan {
namespace {

class Adress : public Estimator {
 public:
  Adress(const MixingModel& mixing, const Options& options) : Estimator({}) {
    const auto steps = static_cast<float>(options.number("steps"));
    for (const Steering& source : mixing.steering()) {
      centres_.push_back(source.left >= source.right
                             ? std::rint(source.right / source.left * steps)
                             : 2 * steps - std::rint(source.left / source.right * steps));
    }
    subspaces_ = {steps, static_cast<float>(options.number("subspace")) / 2, centres_.data()};
  }

  void estimate(const Frame& frame, const StereoSpectrum&, float*) const override {
    simd::dispatch([&](auto isa) { kernels::adress(isa, frame, subspaces_); });
  }

 private:
  std::vector<float> centres_;
  kernels::AdressSubspaces subspaces_{};
};

}  // namespace

std::unique_ptr<Estimator> make_adress(const MixingModel& mixing, const Options& options) {
  return std::make_unique<Adress>(mixing, options);
}

}  // namespace unpan
