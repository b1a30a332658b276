#include "locate/histograms.hpp"

#include <algorithm>

#include "dsp/framing.hpp"
#include "limits.hpp"

namespace unpan {
namespace {

// Higher up there is little but cymbals, which sound below too, and what lossy coders invent.
constexpr size_t kTopHz = 12000;

}  // namespace

Histograms::Histograms(int sample_rate, double delay_limit)
    : rate(sample_rate),
      max_delay(delay_limit),
      fft_size(default_fft_size(rate)),
      bins(std::min(fft_size / 2, kTopHz * fft_size / static_cast<size_t>(rate))),
      pans(kBands * kLevels * kColumns) {
  require_range("max_delay in samples", max_delay, 0,
                static_cast<double>(fft_size) / kFramePerDelay);
  if (seeks_delays()) delays.resize(kInPhaseColumns * bins);
}

}  // namespace unpan
