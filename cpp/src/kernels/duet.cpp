#include "kernels/duet.hpp"

#include "simd/complex.hpp"

namespace unpan::kernels {

using namespace simd;

template <>
void duet(Target, const Frame& frame) {
  for (size_t bin = 0; bin < frame.bins; bin += kLanes) {
    const Complex left = load(frame.mix.left, bin);
    const Complex right = load(frame.mix.right, bin);
    Complex best = along(frame.sources[0], left, right, bin);
    Ints winner{};
    for (size_t j = 1; j < frame.count; ++j) {
      const Complex component = along(frame.sources[j], left, right, bin);
      const Ints nearer = norm(component) > norm(best);
      best = select(nearer, component, best);
      winner = nearer ? Ints{} + static_cast<int32_t>(j) : winner;
    }
    for (size_t j = 0; j < frame.count; ++j) {
      store(frame.stems[j].left, bin, select(winner == static_cast<int32_t>(j), best, Complex{}));
    }
  }
}

}  // namespace unpan::kernels
