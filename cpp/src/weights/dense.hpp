#pragma once

#include <string>
#include <vector>

#include "weights/container.hpp"

namespace unpan::weights {

// A matrix and its bias, packed and padded for kernels::multiply.
struct Dense {
  std::vector<float> matrix, bias;
};

// The array `name`, whose first axis is the outputs, and `name`_bias if it is `biased`.
Dense read_dense(Container& file, const std::string& name, const Shape& shape, bool biased = true);

}  // namespace unpan::weights
