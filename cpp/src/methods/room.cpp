#include "kernels/room.hpp"

#include <algorithm>
#include <cmath>

#include "methods/methods.hpp"
#include "methods/workspace.hpp"

namespace unpan {
namespace {

class RoomFilter : public Estimator {
 public:
  RoomFilter(const Traits& traits, const Ring& scratch, const MixingModel& mixing)
      : Estimator(traits), scratch_(scratch), stride_(padded(mixing.bins())) {
    responses_.resize(3 * mixing.count() * stride_);
    for (size_t j = 0; j < mixing.count(); ++j) {
      sample_response(mixing.sources()[j].response, mixing.bin_hz(), mixing.bins(),
                      {&responses_[3 * j * stride_], stride_});
    }
  }

  void estimate(const Frame& frame, const StereoSpectrum&, float* workspace) const override {
    const Rows responses{const_cast<float*>(responses_.data()), stride_};  // it is only read
    simd::dispatch(
        [&](auto isa) { kernels::room_filter(isa, frame, responses, scratch_.at(workspace)); });
  }

 private:
  Ring scratch_;
  size_t stride_;
  Buffer responses_;
};

}  // namespace

std::unique_ptr<Estimator> make_room_filter(const MixingModel& mixing, const Options&) {
  Traits traits{true};
  const Ring scratch(traits.workspace, mixing.bins(), kernels::room_rows(mixing.count()));
  return std::make_unique<RoomFilter>(traits, scratch, mixing);
}

}  // namespace unpan
