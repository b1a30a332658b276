#include "kernels/plane.hpp"

#include "limits.hpp"
#include "simd/complex.hpp"
#include "simd/prefetch.hpp"
#include "simd/range_check.hpp"
#include "simd/shuffle.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

// In floats. A plane is seldom in the near caches, and the hardware stops prefetching at each page.
constexpr size_t kPrefetchDistance = 1024;

// `peaks` may be the row itself, so nothing is cleared before it has been read.
UNPAN_INLINE void invert_row(const float* row, size_t columns, float* peaks, RangeCheck& checked) {
  Vec lowest = splat(row[0]), lowest_at{}, at = lane_numbers();
  RangeCheck highest;
  const auto visit = [&](Vec values) UNPAN_INLINE_LAMBDA {
    lowest_at = highest(values) < lowest ? at : lowest_at;
    lowest = min(values, lowest);
    at += static_cast<float>(kLanes);
  };
  const size_t last = columns < kLanes ? 0 : columns - kLanes;  // overlaps the vector before it
  const Vec last_values = load_some(row + last, columns, row[0]);
  const auto take = [&](size_t column) UNPAN_INLINE_LAMBDA {
    visit(load(row + column));
    store(peaks + column, Vec{});
  };
  size_t column = 0;
  for (; column + kCacheLine < columns; column += kCacheLine) {
    __builtin_prefetch(row + column + kPrefetchDistance);
#pragma GCC unroll 4
    for (size_t lane = 0; lane < kCacheLine; lane += kLanes) take(column + lane);
  }
  __builtin_prefetch(row + column + kPrefetchDistance);
  for (; column < last; column += kLanes) take(column);
  at = lane_numbers() + static_cast<float>(last);
  visit(last_values);
  store_some(peaks + last, Vec{}, columns);

  const auto least = [](Vec a, Vec b) { return min(a, b); };
  const float floor = reduce(lowest, least);
  const float ceiling = reduce(checked(highest.largest()), [](Vec a, Vec b) { return max(a, b); });
  const float null =
      reduce(lowest == floor ? lowest_at : splat(static_cast<float>(columns - 1)), least);
  peaks[static_cast<int32_t>(null)] = ceiling - floor;
}

}  // namespace

template <>
void azimuth_plane(Target, const PlaneGains& gains, const float* left, const float* right,
                   size_t bins, float* plane) {
  const auto [of_left, of_right, columns] = gains;
  for (size_t bin = 0; bin < bins; ++bin, plane += columns) {
    const Complex l{splat(left[2 * bin]), splat(left[2 * bin + 1])};
    const Complex r{splat(right[2 * bin]), splat(right[2 * bin + 1])};
    // A row's last vector may spill into the next row, which then overwrites it.
    const size_t room = (bins - bin) * columns;
    for (size_t c = 0; c < columns; c += kLanes) {
      __builtin_prefetch(plane + c + kPrefetchDistance, 1);
      store_some(plane + c, abs(load(of_right + c) * r - load(of_left + c) * l), room - c);
    }
  }
}

template <>
bool invert_nulls(Target, const float* plane, size_t bins, size_t columns, float* peaks) {
  RangeCheck checked;
  for (size_t turn = 0; turn < bins; ++turn) {
    // The two halves take turns, since memory serves two streams faster than one.
    const size_t start = (turn / 2 + turn % 2 * ((bins + 1) / 2)) * columns;
    invert_row(plane + start, columns, peaks + start, checked);
  }
  return checked.within(kMaxPlane);
}

}  // namespace unpan::kernels
