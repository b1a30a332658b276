#include "methods/workspace.hpp"

#include <cstring>

#include "dsp/buffer.hpp"

namespace unpan {
namespace {

constexpr size_t kMargin = simd::kMaxLanes;

}  // namespace

int64_t frame_number(const float* workspace) {
  int64_t number;
  std::memcpy(&number, workspace, sizeof number);
  return number;
}

int64_t count_frame(float* workspace) {
  const int64_t number = frame_number(workspace);
  const int64_t next = number + 1;
  std::memcpy(workspace, &next, sizeof next);
  return number;
}

Ring::Ring(size_t& size, size_t bins, size_t rows, size_t groups, size_t depth)
    : start_(size + kMargin),
      stride_((padded(bins) + kMargin) | kMargin),  // an odd number of cache lines uses every set
      group_size_(rows * stride_),
      groups_(groups),
      depth_(depth) {
  size = start_ + depth * groups * group_size_;
}

Rows Ring::at(float* workspace, int64_t frame, size_t group) const {
  // Most rings hold one frame, and a division is slow enough to show in a profile.
  const auto slot =
      depth_ == 1 ? 0 : static_cast<size_t>(static_cast<uint64_t>(frame + 1) % depth_);
  return {workspace + start_ + (slot * groups_ + group) * group_size_, stride_};
}

}  // namespace unpan
