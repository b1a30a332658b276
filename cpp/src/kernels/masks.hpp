// Masks from estimated magnitudes (FitzGerald and Jaiswal 2012).
#pragma once

#include <cstddef>

#include "simd/spectrum.hpp"

namespace unpan::kernels {

enum class MaskKind { kBinary, kWiener, kKullbackLeibler, kItakuraSaito };

struct Mask {
  MaskKind kind;
  float exponent;
};

// Replaces `count` rows of magnitudes by their masks. Where all magnitudes are zero, the binary
// mask gives the bin to nobody, and the others share it equally.
template <class Isa>
void make_masks(Isa, Mask mask, size_t count, size_t bins, Rows rows);

}  // namespace unpan::kernels
