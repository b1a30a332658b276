// From the options of "sigmoid" and "adjust" to their kernel's terms.
#pragma once

#include "kernels/sigmoid.hpp"

namespace unpan {

// The paper's axis is half as long as pan.
constexpr double sigmoid_steepness(double slope) { return slope / 2; }

constexpr kernels::SigmoidRange sigmoid_range(double pan, double span, double slope) {
  return {static_cast<float>(pan), static_cast<float>(span / 2),
          static_cast<float>(sigmoid_steepness(slope))};
}

}  // namespace unpan
