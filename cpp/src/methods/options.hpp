#pragma once

#include <limits>
#include <string>
#include <vector>

namespace unpan {

// All that can be chosen about the work on a frame. A method checks and reads only its own.
struct Options {
  std::string method = "pairwise";

  int steps = 100;  // ADRess and Redress: gains in each half of the plane
  int subspace = 20;
  int iterations = 100;
  bool table = true;        // Redress: interpolate, rather than iterate in every bin
  bool cancel_own = false;  // D-Redress: each source's own delay, rather than the median

  double span = 0;  // in pan: the sigmoid's range, or the distance between imagined neighbours
  double slope = 30;
  double gain_db = 0;

  std::vector<unsigned char> weights;  // empty for the built-in ones

  std::string mask;  // empty for none
  double mask_exponent = 2;

  double low_hz = 0;  // stems are silent outside this band
  double high_hz = std::numeric_limits<double>::infinity();
};

}  // namespace unpan
