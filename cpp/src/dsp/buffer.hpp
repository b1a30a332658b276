// Memory for the kernels: zeroed, aligned to a cache line, and padded to whole vectors.
#pragma once

#include <algorithm>
#include <cstddef>
#include <new>
#include <vector>

#include "simd/isa.hpp"
#include "simd/spectrum.hpp"

namespace unpan {

template <class T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};

  CacheLineAllocator() = default;
  template <class U>
  explicit CacheLineAllocator(const CacheLineAllocator<U>&) {}

  T* allocate(size_t count) { return static_cast<T*>(operator new(count * sizeof(T), kAlignment)); }
  void deallocate(T* memory, size_t) { operator delete(memory, kAlignment); }
  bool operator==(const CacheLineAllocator&) const { return true; }
  bool operator!=(const CacheLineAllocator&) const { return false; }
};

using Buffer = std::vector<float, CacheLineAllocator<float>>;

constexpr size_t padded(size_t count) {
  return (count + simd::kMaxLanes - 1) / simd::kMaxLanes * simd::kMaxLanes;
}

inline void copy(Spectrum from, size_t bins, Spectrum to) {
  std::copy_n(from.re, bins, to.re);
  std::copy_n(from.im, bins, to.im);
}

// Owns `count` stereo spectra. Moving it keeps the views valid.
class StereoSpectra {
 public:
  StereoSpectra(size_t count, size_t bins) : values_(4 * count * padded(bins)) {
    const size_t row = padded(bins);
    for (size_t i = 0; i < count; ++i) {
      float* at = values_.data() + 4 * i * row;
      views_.push_back({{at, at + row}, {at + 2 * row, at + 3 * row}});
    }
  }
  StereoSpectra(StereoSpectra&&) = default;
  StereoSpectra& operator=(StereoSpectra&&) = default;

  const StereoSpectrum& operator[](size_t i) const { return views_[i]; }
  const StereoSpectrum* data() const { return views_.data(); }
  size_t size() const { return views_.size(); }
  void clear() { values_.assign(values_.size(), 0); }

 private:
  Buffer values_;
  std::vector<StereoSpectrum> views_;
};

}  // namespace unpan
