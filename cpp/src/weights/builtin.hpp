// The build makes these from the weights files in python/unpan/_weights.
#pragma once

#include <cstddef>

namespace unpan {

// The assembler defines the arrays, under names that no platform then decorates.
extern const unsigned char kBuiltinWeights[] __asm__("unpan_kBuiltinWeights");
extern const size_t kBuiltinWeightsSize;

extern const unsigned char kBuiltinSplitWeights[] __asm__("unpan_kBuiltinSplitWeights");
extern const size_t kBuiltinSplitWeightsSize;

}  // namespace unpan
