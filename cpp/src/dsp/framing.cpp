#include "dsp/framing.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "dsp/constants.hpp"
#include "limits.hpp"

namespace unpan {
namespace {

constexpr double kFrameSeconds = 0.085;

// Where the frames' summed power dips further, synthesis would amplify errors by over 30 dB.
constexpr double kMinCoverage = 1e-3;

double window_at(std::string_view window, double n, double size) {
  if (window == "sine") return std::sin(kPi * (n + 0.5) / size);
  require(window == "hann" || window == "hamming", "window must be sine, hann or hamming.");
  const double mean = window == "hann" ? 0.5 : 0.54;
  return mean - (1 - mean) * std::cos(2 * kPi * n / size);
}

}  // namespace

size_t default_fft_size(int rate) {
  require_range("The sample rate in Hz", rate, kMinRate, kMaxRate);
  return size_t{1} << std::lround(std::log2(rate * kFrameSeconds));
}

Framing::Framing(size_t size, size_t hop, std::string_view window, size_t length)
    : size_(size),
      hop_(hop),
      margin_(length ? (size - std::min(length, size)) / 2 : 0),
      fft_(size),
      analysis_(size),
      synthesis_(size) {
  const auto points = static_cast<double>(size);
  require_range("hop", static_cast<double>(hop), std::ceil(points / kMaxOverlap), points);
  std::vector<double> coverage(hop);
  const auto span = static_cast<double>(size - 2 * margin_);
  for (size_t n = margin_; n < size - margin_; ++n) {
    analysis_[n] = static_cast<float>(window_at(window, static_cast<double>(n - margin_), span));
    coverage[n % hop] += double{analysis_[n]} * analysis_[n];
  }
  const auto [least, most] = std::minmax_element(coverage.begin(), coverage.end());
  require(*least >= kMinCoverage * *most,
          "This window and hop leave gaps between frames and cannot reconstruct the signal: "
          "use a hop of half the frame or less.");
  for (size_t n = 0; n < size; ++n) {
    synthesis_[n] = static_cast<float>(analysis_[n] / (coverage[n % hop] * points));
  }
}

const float* stretch_of(const float* audio, size_t length, ptrdiff_t start, size_t count,
                        float* spare) {
  const ptrdiff_t end = start + static_cast<ptrdiff_t>(count);
  const ptrdiff_t from = std::max<ptrdiff_t>(start, 0);
  const ptrdiff_t to = std::min(end, static_cast<ptrdiff_t>(length));
  if (from == start && to == end) return audio + 2 * start;
  std::fill_n(spare, 2 * count, 0.0F);
  if (from < to) std::copy(audio + 2 * from, audio + 2 * to, spare + 2 * (from - start));
  return spare;
}

}  // namespace unpan
