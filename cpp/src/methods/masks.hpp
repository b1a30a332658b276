#pragma once

#include <string_view>

#include "kernels/masks.hpp"

namespace unpan {

// "binary", "wiener", "kl" or "is".
kernels::Mask find_mask(std::string_view name, double exponent);

}  // namespace unpan
