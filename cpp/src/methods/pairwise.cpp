#include "kernels/pairwise.hpp"

#include "methods/methods.hpp"

namespace unpan {
namespace {

// Silent bins on either side of each row, for the smoothing to read.
constexpr size_t kMargin = simd::kMaxLanes;

class Pairwise : public Estimator {
 public:
  explicit Pairwise(const Layout& layout)
      : Estimator({layout.delayed(), layout.count() * stride(layout.bins()) + kMargin}) {}

  void estimate(const Frame& frame, const StereoSpectrum&, float* workspace) const override {
    const Rows powers{workspace + kMargin, stride(frame.bins)};
    simd::dispatch([&](auto isa) {
      if (traits().stereo) return kernels::pairwise_delayed(isa, frame, powers);
      kernels::pairwise(isa, frame, powers);
    });
  }

 private:
  static size_t stride(size_t bins) { return padded(bins) + kMargin; }
};

}  // namespace

std::unique_ptr<Estimator> make_pairwise(const Layout& layout, const Options&) {
  return std::make_unique<Pairwise>(layout);
}

}  // namespace unpan
