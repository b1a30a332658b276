#include "dsp/smoothing.hpp"

#include <array>

namespace unpan {

// The equations are symmetric with five diagonals, of which band[t] holds row t from its middle on.
void smooth_curve(double* values, const double* weights, size_t count, double stiffness) {
  constexpr double kDifference[] = {1, -2, 1};
  std::vector<std::array<double, 3>> band(count);
  for (size_t t = 0; t < count; ++t) {
    band[t][0] += weights[t];
    values[t] *= weights[t];
    for (size_t i = 0; i < 3 && t + 2 < count; ++i) {
      for (size_t j = i; j < 3; ++j)
        band[t + i][j - i] += stiffness * kDifference[i] * kDifference[j];
    }
  }
  for (size_t t = 0; t < count; ++t) {
    for (size_t i = 1; i < 3 && t + i < count; ++i) {
      const double factor = band[t][i] / band[t][0];
      for (size_t j = i; j < 3; ++j) band[t + i][j - i] -= factor * band[t][j];
      values[t + i] -= factor * values[t];
    }
  }
  for (size_t t = count; t-- > 0;) {
    for (size_t i = 1; i < 3 && t + i < count; ++i) values[t] -= band[t][i] * values[t + i];
    values[t] /= band[t][0];
  }
}

}  // namespace unpan
