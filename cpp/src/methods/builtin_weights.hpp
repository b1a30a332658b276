#pragma once

#include <cstddef>

namespace unpan {

// The build makes these from python/unpan/_learned/default.weights.
extern const unsigned char kBuiltinWeights[];
extern const size_t kBuiltinWeightsSize;

}  // namespace unpan
