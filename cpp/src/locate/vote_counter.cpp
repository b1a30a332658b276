#include "locate/vote_counter.hpp"

#include <algorithm>
#include <cmath>

namespace unpan {
namespace {

constexpr size_t kMiddleHz = 350;
constexpr size_t kTrebleHz = 1400;

// A bass has few bins to vote with, so votes lose weight as the root of frequency from here on.
constexpr size_t kEmphasisHz = 200;

enum Row : size_t { kSpectrum = 0, kLast = 4, kBoth = 8, kVotes = 12, kRows = 17 };

size_t bin_at(size_t hz, const Histograms& histograms) {
  return hz * histograms.fft_size / static_cast<size_t>(histograms.rate);
}

}  // namespace

VoteCounter::VoteCounter(const Histograms& histograms)
    : framing_(histograms.fft_size, histograms.fft_size / 2, "hann"),
      fft_(framing_.fft()),
      bins_(histograms.bins),
      stride_(padded(framing_.bins())),
      rows_(kRows * stride_),
      cells_(stride_),
      emphasis_(histograms.bins),
      band_edges_{kFirstBin, bin_at(kMiddleHz, histograms), bin_at(kTrebleHz, histograms),
                  histograms.bins} {
  const size_t knee = bin_at(kEmphasisHz, histograms);
  for (size_t bin = 0; bin < histograms.bins; ++bin) {
    emphasis_[bin] = std::sqrt(static_cast<float>(knee) / static_cast<float>(std::max(bin, knee)));
  }
}

void VoteCounter::analyse(const float* interleaved_frame) {
  const StereoSpectrum spectrum{spectrum_at(kSpectrum), spectrum_at(kSpectrum + 2)};
  fft_.forward(interleaved_frame, framing_.analysis_window(), spectrum);
  simd::dispatch([&](auto isa) {
    kernels::pair_frames(isa, spectrum, bins_ + 1, covariances_at(kLast), covariances_at(kBoth));
  });
}

void VoteCounter::count(float worth, Histograms& histograms, Timeline* timeline) {
  const kernels::Covariances both = covariances_at(kBoth);
  const kernels::Votes votes{cells_.data(), row(kVotes), row(kVotes + 1), row(kVotes + 2),
                             spectrum_at(kVotes + 3)};
  simd::dispatch([&](auto isa) {
    kernels::pan_votes(isa, both, histograms.bins, votes);
    count_pans(votes, worth, histograms);
    for (size_t band = 0; timeline && band < kBands; ++band) {
      timeline->count(band, votes, band_edges_[band], band_edges_[band + 1], emphasis_.data());
    }
    if (!histograms.seeks_delays()) return;
    kernels::delay_votes(isa, both, histograms.bins, votes);
    count_delays(votes, worth, histograms);
  });
}

void VoteCounter::count_pans(const kernels::Votes& votes, float worth,
                             Histograms& histograms) const {
  for (size_t band = 0; band < kBands; ++band) {
    PanTally* tallies = histograms.pans.data() + band * kLevels * kColumns;
    for (size_t bin = band_edges_[band]; bin < band_edges_[band + 1]; ++bin) {
      PanTally& tally = tallies[votes.cell[bin]];
      const float weight = worth * emphasis_[bin] * votes.weight[bin];
      tally.energy += worth * votes.power[bin];
      tally.weight += weight;
      tally.moment += weight * votes.offset[bin];
    }
  }
}

void VoteCounter::count_delays(const kernels::Votes& votes, float worth, Histograms& histograms) {
  for (size_t bin = kFirstBin; bin < histograms.bins; ++bin) {
    DelayTally& tally =
        histograms.delays[static_cast<size_t>(votes.cell[bin]) * histograms.bins + bin];
    const float weight = worth * votes.weight[bin];
    tally.energy += worth * votes.power[bin];
    tally.weight += weight;
    tally.re += weight * votes.phase.re[bin];
    tally.im += weight * votes.phase.im[bin];
  }
}

}  // namespace unpan
