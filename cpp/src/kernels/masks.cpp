#include "kernels/masks.hpp"

#include "simd/math.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

// The sources' values in one vector of bins.
class Column {
 public:
  Column(float* first, size_t stride, size_t count)
      : first_(first), end_(first + count * stride), stride_(stride) {}

  template <class Change>
  UNPAN_INLINE void change(Change change) {
    for (float* at = first_; at != end_; at += stride_) store(at, change(load(at)));
  }

  template <class Combine>
  UNPAN_INLINE Vec fold(Combine combine) const {
    Vec result = load(first_);
    for (float* at = first_ + stride_; at != end_; at += stride_) {
      result = combine(result, load(at));
    }
    return result;
  }

  UNPAN_INLINE Vec greatest() const {
    return fold([](Vec a, Vec b) { return max(a, b); });
  }

  UNPAN_INLINE void scale_to_peak() {
    const Vec peak = greatest();
    change([&](Vec value) { return peak > 0 ? value / peak : splat(1); });
  }

  UNPAN_INLINE void scale_to_sum() {
    const Vec scale = 1 / fold([](Vec a, Vec b) { return a + b; });
    change([&](Vec value) { return value * scale; });
  }

 private:
  float* first_;
  float* end_;
  size_t stride_;
};

UNPAN_INLINE void keep_first_peak(Column column) {
  const Vec peak = column.greatest();
  Ints open = peak > 0;
  column.change([&](Vec value) {
    const Ints wins = open & (value == peak);
    open &= ~wins;
    return wins ? splat(1) : Vec{};
  });
}

// 1 / D(S, Q) for r = S / Q, from eq. 3 and 4 less a factor that all sources share.
UNPAN_INLINE Vec closeness(MaskKind kind, Vec r) {
  if (kind == MaskKind::kKullbackLeibler) return 1 / max(r * log(r) + (1 - r), splat(kTiny));
  return r > 0 ? 1 / max((r - 1) - log(r), splat(kTiny)) : Vec{};
}

}  // namespace

template <>
void make_masks(Target, Mask mask, size_t count, size_t bins, Rows rows) {
  for (size_t bin = 0; bin < bins; bin += kLanes) {
    Column column(rows.data + bin, rows.stride, count);
    if (mask.kind == MaskKind::kBinary) {
      keep_first_peak(column);
      continue;
    }
    column.scale_to_peak();
    if (mask.kind != MaskKind::kWiener) {
      column.scale_to_sum();
      column.change([&](Vec r) { return closeness(mask.kind, r); });
      column.scale_to_peak();
    }
    column.change([&](Vec value) { return pow(value, mask.exponent); });
    column.scale_to_sum();
  }
}

}  // namespace unpan::kernels
