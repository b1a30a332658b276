#include "kernels/adress.hpp"

#include "simd/complex.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

struct Null {
  Vec column, depth;
};

// The null lies in the half of the plane that scales the louder channel, at the vertex of the
// parabola |quieter - g louder|^2. The maximum is at an end of the other half.
UNPAN_INLINE Null find_null(Complex left, Complex right, float steps) {
  const Ints left_louder = norm(left) >= norm(right);
  const Complex louder = select(left_louder, left, right);
  const Complex quieter = select(left_louder, right, left);
  const Vec power = norm(louder);
  const Vec step = round(clamp((left * conj(right)).re / power, 0, 1) * steps);
  const Vec lowest = abs(quieter - (step * (1 / steps)) * louder);
  const Vec highest = sqrt(max(power, norm(left - right)));
  return {left_louder ? step : 2 * steps - step, highest - lowest};
}

}  // namespace

template <>
void adress(Target, const Frame& frame, const AdressSubspaces& subspaces) {
  const auto [steps, half_width, centres] = subspaces;
  for (size_t bin = 0; bin < frame.bins; bin += kLanes) {
    const Complex left = load(frame.mix.left, bin);
    const Complex right = load(frame.mix.right, bin);
    const Null shared = find_null(left, right, steps);
    for (size_t j = 0; j < frame.count; ++j) {
      const Steering& source = frame.sources[j];
      const Null null =
          source.delayed ? find_null(left, undelayed(right, source, bin), steps) : shared;
      // The depth is the source's magnitude in its louder channel.
      const float level = 1 / (source.left > source.right ? source.left : source.right);
      const Vec magnitude =
          abs(null.column - centres[j]) <= half_width ? null.depth * level : Vec{};
      store(frame.stems[j].left, bin, with_phase(magnitude, along(source, left, right, bin)));
    }
  }
}

}  // namespace unpan::kernels
