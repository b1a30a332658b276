// Small curves that the searches use.
#pragma once

#include <cmath>

namespace unpan {

inline double bell(double x) { return std::exp(-0.5 * x * x); }

// Where the parabola through three points peaks, relative to the middle one, which is the highest.
inline double apex(double before, double middle, double after) {
  const double bend = before - 2 * middle + after;
  return bend < 0 ? 0.5 * (before - after) / bend : 0;
}

// The long product is exact, so this rounds as printing does.
inline double to_hundredths(double value) {
  return static_cast<double>(std::nearbyint(value * 100.0L)) / 100;
}

// From 0 to 1: how far to believe a peak with this much of the total energy. Hard left and right
// need more, because lossy coders and rounding silence one channel of a quiet bin.
inline double audibility(double pan, double energy, double total) {
  const double half_believed = std::abs(pan) > 0.985 ? 1e-2 : 3e-4;
  return energy > 0 ? energy / (energy + half_believed * total) : 0;
}

}  // namespace unpan
