#include "kernels/pairwise.hpp"

#include "methods/methods.hpp"
#include "methods/workspace.hpp"

namespace unpan {
namespace {

class Pairwise : public Estimator {
 public:
  Pairwise(const Traits& traits, const Ring& rows) : Estimator(traits), rows_(rows) {}

  void estimate(const Frame& frame, const StereoSpectrum&, float* workspace) const override {
    const auto number = static_cast<uint64_t>(count_frame(workspace));
    const Rows rows = rows_.at(workspace);
    simd::dispatch([&](auto isa) {
      if (traits().stereo) return kernels::pairwise_delayed(isa, frame, number, rows);
      kernels::pairwise(isa, frame, number, rows);
    });
  }

 private:
  Ring rows_;
};

}  // namespace

std::unique_ptr<Estimator> make_pairwise(const MixingModel& mixing, const Options&) {
  Traits traits{mixing.delayed(), kCounterSize, 0, kernels::kPairwiseHistory};
  const Ring rows(traits.workspace, mixing.bins(), kernels::pairwise_rows(mixing.count()));
  return std::make_unique<Pairwise>(traits, rows);
}

}  // namespace unpan
