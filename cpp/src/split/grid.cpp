#include "split/grid.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/buffer.hpp"
#include "dsp/constants.hpp"
#include "limits.hpp"

namespace unpan::split {
namespace {

constexpr ptrdiff_t kLobes = 3;

size_t hop_at(int rate) {
  require_range("The sample rate in Hz", rate, kMinRate, kMaxRate);
  return static_cast<size_t>(std::floor(rate / kGridRate * kGridFrame / 2 + 0.5));
}

size_t size_at(int rate) {
  size_t size = kMinFftSize;
  while (size < 2 * hop_at(rate)) size *= 2;
  return size;
}

double lanczos(double x) {
  if (x == 0) return 1;
  if (std::abs(x) >= kLobes) return 0;
  return kLobes * std::sin(kPi * x) * std::sin(kPi * x / kLobes) / (kPi * x * kPi * x);
}

}  // namespace

Framing framing_at(int rate) { return {size_at(rate), hop_at(rate), "sine", 2 * hop_at(rate)}; }

// With its phases taken at the centre of the window, which flips every other bin, a spectrum is
// smooth enough to interpolate.
Grid::Grid(int rate) {
  const size_t size = size_at(rate), bins = size / 2 + 1;
  const double step = step_ = kGridRate * static_cast<double>(size) / (rate * double{kGridFrame});
  taps_ = step == 1 ? 1 : 2 * kLobes;
  for (size_t at = 0; at < kGridBins; ++at) {
    const double place = static_cast<double>(at) * step;
    const auto below = static_cast<size_t>(place);
    const size_t first = std::min(below - std::min(below, (taps_ - 1) / 2), bins - taps_);
    first_.push_back(static_cast<uint32_t>(first));
    needed_ = first + taps_;
    for (size_t k = first; k < needed_; ++k) {
      const double weight = lanczos(place - static_cast<double>(k));
      weights_.push_back(static_cast<float>(k % 2 ? -weight : weight));
    }
  }
  size_t at = 0;
  for (const CellRun& run : kCellRuns) {
    for (size_t cell = 0; cell < run.cells; ++cell, at += run.width) {
      const double edge = std::ceil((static_cast<double>(at) - 0.5) * step);
      edges_.push_back(static_cast<uint32_t>(std::clamp(edge, 0.0, static_cast<double>(bins))));
    }
  }
  edges_.push_back(static_cast<uint32_t>(bins));
  for (uint32_t cell = 0; cell < kCells; ++cell) cells_.resize(edges_[cell + 1], cell);
  cells_.resize(padded(bins), cells_.back());
}

}  // namespace unpan::split
