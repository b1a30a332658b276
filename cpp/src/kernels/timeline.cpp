#include "kernels/timeline.hpp"

#include "simd/math.hpp"

namespace unpan::kernels {

using namespace simd;

template <>
void add_log_votes(Target, Rows votes, size_t levels, float floor, float* heights) {
  constexpr float kFloorPerLevel = 0.8F;
  for (size_t column = 0; column < kSalienceColumns; column += kLanes) {
    float per_floor = 1 / floor;
    for (size_t level = 1; level < levels; ++level) per_floor /= kFloorPerLevel;
    Vec as_pure{}, product = splat(1);
    for (size_t level = levels; level-- > 0; per_floor *= kFloorPerLevel) {
      const float* at = votes.data + level * votes.stride + column;
      as_pure +=
          load(at) + 0.61F * (load(at - 1) + load(at + 1)) + 0.14F * (load(at - 2) + load(at + 2));
      product *= 1 + as_pure * per_floor;
    }
    store(heights + column, load(heights + column) + log(product));
  }
}

template <>
void add_prominence(Target, const float* heights, float gain, float* salience) {
  constexpr int kReach = 12;  // of a triangle, which averages over about 0.2 of pan
  static_assert(kReach <= kSalienceMargin);
  for (size_t column = 0; column < kSalienceColumns; column += kLanes) {
    const float* at = heights + column;
    Vec around = static_cast<float>(kReach) * load(at);
    for (int way = 1; way < kReach; ++way) {
      around += static_cast<float>(kReach - way) * (load(at - way) + load(at + way));
    }
    const Vec over = max(load(at) - around * (1.0F / (kReach * kReach)), Vec{});
    store(salience + column, load(salience + column) + gain * over);
  }
}

}  // namespace unpan::kernels
