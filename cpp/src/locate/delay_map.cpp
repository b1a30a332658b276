#include "locate/delay_map.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "dsp/constants.hpp"
#include "locate/curves.hpp"

namespace unpan {
namespace {

// Cells are divided by this power of their weight: a flatter spectrum gives narrower peaks.
constexpr float kWhitening = 0.25F;

constexpr double kBlurColumns = 1.25;
constexpr int kBlurReach = 4;

// A narrow band gives troughs nearly as deep as its peak is high, without being inverted.
constexpr double kInvertedDepth = 1.25;
constexpr double kNoiseDepth = 0.3;  // of a column's votes: chance does not dig so deep

template <class Value>
double blurred_at(int column, Value value_at) {
  static const auto kGains = [] {
    std::array<double, kBlurReach + 1> gains{};
    for (int way = 0; way <= kBlurReach; ++way) gains[way] = bell(way / kBlurColumns);
    return gains;
  }();
  double sum = 0;
  const int last = std::min(column + kBlurReach, kInPhaseColumns - 1);
  for (int other = std::max(column - kBlurReach, 0); other <= last; ++other) {
    sum += kGains[std::abs(other - column)] * value_at(other);
  }
  return sum;
}

}  // namespace

DelayMap::DelayMap(const Histograms& histograms, Polarity polarity)
    : bins_(histograms.bins),
      fft_size_(histograms.fft_size),
      reach_(static_cast<int>(std::ceil(histograms.max_delay * kStepsPerSample))),
      fft_(kStepsPerSample * fft_size_),
      spectra_(1, kStepsPerSample * fft_size_ / 2 + 1),
      weights_(histograms.delays.size()),
      phasors_(histograms.delays.size()),
      totals_(kInPhaseColumns),
      sharp_(place(kInPhaseColumns, -reach_ - 1)),
      heights_(sharp_.size()) {
  weigh(histograms);
  transform(1, kInPhaseColumns - 2);
  if (polarity == Polarity::kUnknown) correct_polarity();
  // A source in one channel has no delay: its phases are noise, so its votes go to zero.
  for (const int edge : {0, kInPhaseColumns - 1}) {
    std::copy_n(&weights_[edge * bins_], bins_, &phasors_[edge * bins_]);
    transform(edge, edge);
  }
}

double DelayMap::ceiling(int column) const {
  return blurred_at(column, [&](int other) { return totals_[other]; });
}

std::vector<std::complex<float>> DelayMap::turns(double delay) const {
  std::vector<std::complex<float>> result(bins_);
  const double per_bin = 2 * kPi * delay / static_cast<double>(fft_size_);
  for (size_t bin = 0; bin < bins_; ++bin) {
    result[bin] = std::complex<float>(std::polar(1.0, per_bin * static_cast<double>(bin)));
  }
  return result;
}

// As in the CLEAN algorithm, the source is taken to have the spectrum of its column's votes.
void DelayMap::subtract(double delay, int first, int last) {
  const std::vector<std::complex<float>> turn = turns(delay);
  for (int column = first; column <= last; ++column) {
    std::complex<float>* phasors = &phasors_[column * bins_];
    const float* weights = &weights_[column * bins_];
    double along = 0;
    for (size_t bin = 0; bin < bins_; ++bin) along += (phasors[bin] * std::conj(turn[bin])).real();
    if (along <= 0 || totals_[column] == 0) continue;
    const auto part = static_cast<float>(along / totals_[column]);
    for (size_t bin = 0; bin < bins_; ++bin) phasors[bin] -= part * weights[bin] * turn[bin];
  }
  transform(first, last);
}

void DelayMap::weigh(const Histograms& histograms) {
  const auto energy_of = [](const DelayTally* tallies, size_t count) {
    return std::accumulate(tallies, tallies + count, 0.0,
                           [](double sum, const DelayTally& tally) { return sum + tally.energy; });
  };
  const double total = energy_of(histograms.delays.data(), histograms.delays.size());
  for (int column = 0; column < kInPhaseColumns; ++column) {
    const DelayTally* row = &histograms.delays[column * bins_];
    const double credit = audibility(in_phase_pan_of(column), energy_of(row, bins_), total);
    for (size_t bin = 0; bin < bins_; ++bin) {
      if (row[bin].weight == 0) continue;
      const double scale = credit * std::pow(static_cast<float>(row[bin].weight), -kWhitening);
      weights_[column * bins_ + bin] = static_cast<float>(scale * row[bin].weight);
      phasors_[column * bins_ + bin] = scale * std::complex(row[bin].re, row[bin].im);
      totals_[column] += scale * row[bin].weight;
    }
  }
}

// Inverted polarity turns the peaks into troughs.
void DelayMap::correct_polarity() {
  const auto [trough, peak] = std::minmax_element(heights_.begin(), heights_.end());
  const double most_votes = *std::max_element(totals_.begin(), totals_.end());
  inverted_ = -*trough > std::max(kInvertedDepth * *peak, kNoiseDepth * most_votes);
  if (!inverted_) return;
  for (std::complex<float>& phasor : phasors_) phasor = -phasor;
  for (double& value : sharp_) value = -value;
}

// Two columns to a transform; an odd one out goes twice.
void DelayMap::transform(int first, int last) {
  const auto size = static_cast<int>(kStepsPerSample * fft_size_);
  const auto load = [&](int column, Spectrum spectrum) {
    for (size_t bin = 0; bin < bins_; ++bin) {
      spectrum.re[bin] = phasors_[column * bins_ + bin].real() / 2;
      spectrum.im[bin] = -phasors_[column * bins_ + bin].imag() / 2;
    }
    return spectrum;
  };
  for (int column = first; column <= last; column += 2) {
    const int partner = std::min(column + 1, last);
    const Fft::Signals both =
        fft_.inverse(load(column, spectra_[0].left), load(partner, spectra_[0].right));
    for (int step = -reach_ - 1; step <= reach_ + 1; ++step) {
      sharp_[place(column, step)] = both.first[(step + size) % size];
      sharp_[place(partner, step)] = both.second[(step + size) % size];
    }
  }
  blur();
}

void DelayMap::blur() {
  for (int column = 0; column < kInPhaseColumns; ++column) {
    for (int step = -reach_ - 1; step <= reach_ + 1; ++step) {
      heights_[place(column, step)] =
          blurred_at(column, [&](int other) { return sharp(other, step); });
    }
  }
}

}  // namespace unpan
