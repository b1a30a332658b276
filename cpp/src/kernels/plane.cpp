#include "kernels/plane.hpp"

#include "limits.hpp"
#include "simd/complex.hpp"
#include "simd/prefetch.hpp"
#include "simd/range_check.hpp"
#include "simd/shuffle.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

// A plane is seldom in L1 or L2, and the hardware stops prefetching at each page. Memory serves
// several streams faster than one. We prefetch into L2, which allows more pending misses than L1.
constexpr size_t kStreams = 3;

UNPAN_INLINE void fetch_ahead(const float* of) {
  constexpr size_t kDistance = 512;
  __builtin_prefetch(of + kDistance, 0, 2);
}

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
    fetch_ahead(row + column);
#pragma GCC unroll 4
    for (size_t lane = 0; lane < kCacheLine; lane += kLanes) take(column + lane);
  }
  fetch_ahead(row + column);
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

// On each side of the centre one gain is 1. The multipliers take the roots of one side, while the
// divider takes those of the other.
template <class Put>
UNPAN_INLINE void plane_row(PlaneGains gains, Complex left, Complex right, Put put) {
  const auto [of_left, of_right, columns] = gains;
  size_t c = 0;
  for (; c + kLanes <= columns / 2; c += kLanes) {
    put(c, quick_sqrt(norm(right - load(of_left + c) * left)));
  }
  put(c, abs(load(of_right + c) * right - load(of_left + c) * left));
  for (c += kLanes; c < columns; c += kLanes) put(c, abs(load(of_right + c) * right - left));
}

}  // namespace

template <>
void azimuth_plane(Target, const PlaneGains& gains, const float* left, const float* right,
                   size_t bins, float* plane) {
  const PlaneGains own = gains;  // stores cannot alias a copy
  for (size_t bin = 0; bin < bins; ++bin, plane += own.columns) {
    const Complex l{splat(left[2 * bin]), splat(left[2 * bin + 1])};
    const Complex r{splat(right[2 * bin]), splat(right[2 * bin + 1])};
    const size_t room = (bins - bin) * own.columns;
    if (room < own.columns + kLanes) {
      plane_row(own, l, r, [&](size_t c, Vec values) { store_some(plane + c, values, room - c); });
    } else {
      // The last vector may spill into the next row, which then overwrites it.
      plane_row(own, l, r, [&](size_t c, Vec values) {
        fetch_ahead(plane + c);
        store(plane + c, values);
      });
    }
  }
}

template <>
bool invert_nulls(Target, const float* plane, size_t bins, size_t columns, float* peaks) {
  RangeCheck checked;
  const size_t stream = (bins + kStreams - 1) / kStreams;
  for (size_t first = 0; first < stream; ++first) {
    for (size_t bin = first; bin < bins; bin += stream) {
      invert_row(plane + bin * columns, columns, peaks + bin * columns, checked);
    }
  }
  return checked.within(kMaxPlane);
}

}  // namespace unpan::kernels
