#include "kernels/adress.hpp"

#include <cmath>

#include "limits.hpp"
#include "methods/methods.hpp"

namespace unpan {
namespace {

class Adress : public Estimator {
 public:
  explicit Adress(const Options& options)
      : Estimator({}),
        steps_(static_cast<float>(options.number("steps"))),
        reach_(static_cast<float>(options.number("subspace")) / 2) {}

  void estimate(const Frame& frame, const StereoSpectrum&, float*) const override {
    float centres[kMaxSources];
    for (size_t j = 0; j < frame.count; ++j) {
      const Steering& source = frame.sources[j];
      centres[j] = source.left >= source.right
                       ? std::rint(source.right / source.left * steps_)
                       : 2 * steps_ - std::rint(source.left / source.right * steps_);
    }
    simd::dispatch([&](auto isa) { kernels::adress(isa, frame, {steps_, reach_, centres}); });
  }

 private:
  float steps_, reach_;
};

}  // namespace

std::unique_ptr<Estimator> make_adress(const MixingModel&, const Options& options) {
  return std::make_unique<Adress>(options);
}

}  // namespace unpan
