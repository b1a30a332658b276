#include "kernels/pairwise.hpp"

#include "methods/methods.hpp"
#include "methods/workspace.hpp"

namespace unpan {
namespace {

// In the workspace, after the frame counter: nonzero if the last frame's stems are stereo.
constexpr size_t kStereoFlag = kCounterSize - 1;

class Pairwise : public Estimator {
 public:
  Pairwise(const Traits& traits, const Ring& rows, double diffuse)
      : Estimator(traits), rows_(rows), diffuse_(static_cast<float>(diffuse)) {}

  void estimate(const Frame& frame, const StereoSpectrum&, float* workspace) const override {
    const auto number = static_cast<uint64_t>(count_frame(workspace));
    const Rows rows = rows_.at(workspace);
    workspace[kStereoFlag] = simd::dispatch([&](auto isa) {
      return kernels::guarded_pairwise(isa, frame, number, rows, traits().stereo, diffuse_);
    });
  }

  // Mono stems need half the inverse transforms, so frames that fit stay mono.
  bool filled_both_channels(const float* workspace) const override {
    return workspace[kStereoFlag] != 0;
  }

 private:
  Ring rows_;
  float diffuse_;
};

}  // namespace

std::unique_ptr<Estimator> make_pairwise(const MixingModel& mixing, const Options& options) {
  Traits traits{mixing.delayed(), kCounterSize, 0, kernels::kPairwiseHistory};
  const Ring rows(traits.workspace, mixing.bins(), kernels::pairwise_rows(mixing.count()));
  return std::make_unique<Pairwise>(traits, rows, options.number("diffuse"));
}

}  // namespace unpan
