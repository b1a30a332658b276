// The evidence for a source at each pan and delay.
//
// A delay turns the phase difference in proportion to frequency. So the phasors of one pan,
// transformed along frequency, peak at the delays of its sources however often the phase wraps.
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

#include "dsp/buffer.hpp"
#include "dsp/fft.hpp"
#include "locate/histograms.hpp"

namespace unpan {

constexpr int kStepsPerSample = 2;

// Columns count from hard left, and steps of delay from -reach() to reach().
class DelayMap {
 public:
  explicit DelayMap(const Histograms& histograms, Polarity polarity = Polarity::kUnknown);

  // Whether the right channel was found inverted, and has been corrected.
  bool inverted() const { return inverted_; }
  int reach() const { return reach_; }

  // These two also answer one step beyond the reach.
  double sharp(int column, int step) const { return sharp_[place(column, step)]; }
  double height(int column, int step) const { return heights_[place(column, step)]; }  // blurred
  // The height if all votes near this column agreed on one delay.
  double ceiling(int column) const;

  // exp(i omega delay), bin by bin.
  std::vector<std::complex<float>> turns(double delay) const;
  // Takes a source out of the columns from `first` to `last`, and its side lobes with it.
  void subtract(double delay, int first, int last);

 private:
  size_t place(int column, int step) const {
    return static_cast<size_t>(column * (2 * reach_ + 3) + step + reach_ + 1);
  }
  void weigh(const Histograms& histograms);
  void correct_polarity();
  void transform(int first, int last);
  void blur();

  size_t bins_, fft_size_;
  int reach_;
  bool inverted_ = false;
  Fft fft_;
  StereoSpectra spectra_;
  std::vector<float> weights_;                // [column][bin]
  std::vector<std::complex<float>> phasors_;  // [column][bin]
  std::vector<double> totals_;                // of each column's weights
  std::vector<double> sharp_, heights_;
};

}  // namespace unpan
