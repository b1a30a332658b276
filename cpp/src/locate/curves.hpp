#pragma once

#include <cmath>

namespace unpan {

inline double bell(double x) { return std::exp(-0.5 * x * x); }

// Where the parabola through three points peaks, relative to the middle one, which is the highest.
inline double apex(double before, double middle, double after) {
  const double bend = before - 2 * middle + after;
  return bend < 0 ? 0.5 * (before - after) / bend : 0;
}

}  // namespace unpan
