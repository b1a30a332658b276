// Turns frames into votes, and counts them.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "dsp/buffer.hpp"
#include "dsp/framing.hpp"
#include "locate/histograms.hpp"
#include "locate/timeline.hpp"

namespace unpan {

class VoteCounter {
 public:
  explicit VoteCounter(const Histograms& histograms);

  void analyse(const float* interleaved_frame);
  // Adds the votes of the last two frames analysed, `worth` times over.
  void count(float worth, Histograms& histograms, Timeline* timeline = nullptr);

 private:
  float* row(size_t index) { return rows_.data() + index * stride_; }
  Spectrum spectrum_at(size_t index) { return {row(index), row(index + 1)}; }
  kernels::Covariances covariances_at(size_t index) {
    return {row(index), row(index + 1), spectrum_at(index + 2)};
  }
  void count_pans(const kernels::Votes& votes, float worth, Histograms& histograms) const;
  static void count_delays(const kernels::Votes& votes, float worth, Histograms& histograms);

  Framing framing_;
  Fft fft_;
  size_t bins_, stride_;
  Buffer rows_;  // the spectrum, the covariances and the votes
  std::vector<int32_t> cells_;
  std::vector<float> emphasis_;
  std::array<size_t, kBands + 1> band_edges_;
};

}  // namespace unpan
