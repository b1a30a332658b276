// The choice of instruction set.
//
// A kernel is declared once, as a template over a tag:
//   template <class Isa> void kernel(Isa, ...);
// Its source defines the case for `simd::Target` and is compiled once per instruction set.
// Callers write `dispatch([&](auto isa) { kernel(isa, ...); })`.
#pragma once

#include <cstddef>

namespace unpan::simd {

template <size_t kLaneCount>
struct Isa {
  static constexpr size_t kLanes = kLaneCount;
};

using Baseline = Isa<4>;  // SSE2 or NEON
using Avx2 = Isa<8>;      // with FMA
using Avx512 = Isa<16>;

constexpr size_t kMaxLanes = Avx512::kLanes;

// The widest set that the processor has, or the one that UNPAN_SIMD names. The first call decides,
// and throws std::invalid_argument if that name cannot be honoured.
size_t active_lanes();
const char* active_name();

// Whether AVX-512 comes with its fused integer dot products. They change no result.
bool has_vnni();

template <class Call>
auto dispatch_lanes([[maybe_unused]] size_t lanes, Call&& call) {
#ifdef __x86_64__
  if (lanes == Avx512::kLanes) return call(Avx512{});
  if (lanes == Avx2::kLanes) return call(Avx2{});
#endif
  return call(Baseline{});
}

template <class Call>
auto dispatch(Call&& call) {
  return dispatch_lanes(active_lanes(), call);
}

}  // namespace unpan::simd
