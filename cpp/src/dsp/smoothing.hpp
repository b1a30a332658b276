// Robust summaries of noisy values.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace unpan {

// The value that this share of the others lie under. There must be at least one.
template <class Value>
Value quantile(std::vector<Value> values, double share) {
  const auto at =
      values.begin() + static_cast<ptrdiff_t>(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

// Whittaker's smoother: the curve with the least sum of weighted squared misses and `stiffness`
// times its squared second differences. The weights must be above 0.
void smooth_curve(double* values, const double* weights, size_t count, double stiffness);

}  // namespace unpan
