#include "locate/ballot.hpp"

#include <algorithm>
#include <cmath>

namespace unpan {
namespace {

constexpr size_t kMiddleHz = 350;
constexpr size_t kTrebleHz = 1400;

// A bass has few bins to vote with, so votes lose weight as the root of frequency from here on.
constexpr size_t kEmphasisHz = 200;

enum Row : size_t { kSpectrum = 0, kLast = 4, kBoth = 8, kVotes = 12, kRows = 17 };

size_t bin_at(size_t hz, const Evidence& evidence) {
  return hz * evidence.fft_size / static_cast<size_t>(evidence.rate);
}

}  // namespace

Ballot::Ballot(const Evidence& evidence)
    : framing_(evidence.fft_size, evidence.fft_size / 2, "hann"),
      fft_(framing_.fft()),
      bins_(evidence.bins),
      stride_(padded(framing_.bins())),
      rows_(kRows * stride_),
      cells_(stride_),
      emphasis_(evidence.bins),
      band_edges_{kFirstBin, bin_at(kMiddleHz, evidence), bin_at(kTrebleHz, evidence),
                  evidence.bins} {
  const size_t knee = bin_at(kEmphasisHz, evidence);
  for (size_t bin = 0; bin < evidence.bins; ++bin) {
    emphasis_[bin] = std::sqrt(static_cast<float>(knee) / static_cast<float>(std::max(bin, knee)));
  }
}

void Ballot::hear(const float* interleaved_frame) {
  const StereoSpectrum spectrum{spectrum_at(kSpectrum), spectrum_at(kSpectrum + 2)};
  fft_.forward(interleaved_frame, framing_.analysis_window(), spectrum);
  simd::dispatch([&](auto isa) {
    kernels::pair_frames(isa, spectrum, bins_ + 1, covariances_at(kLast), covariances_at(kBoth));
  });
}

void Ballot::count(float worth, Evidence& evidence) {
  const kernels::Covariances both = covariances_at(kBoth);
  const kernels::Votes votes{cells_.data(), row(kVotes), row(kVotes + 1), row(kVotes + 2),
                             spectrum_at(kVotes + 3)};
  simd::dispatch([&](auto isa) {
    kernels::pan_votes(isa, both, evidence.bins, votes);
    count_pans(votes, worth, evidence);
    if (!evidence.seeks_delays()) return;
    kernels::delay_votes(isa, both, evidence.bins, votes);
    count_delays(votes, worth, evidence);
  });
}

void Ballot::count_pans(const kernels::Votes& votes, float worth, Evidence& evidence) const {
  for (size_t band = 0; band < kBands; ++band) {
    PanTally* tallies = evidence.pans.data() + band * kLevels * kColumns;
    for (size_t bin = band_edges_[band]; bin < band_edges_[band + 1]; ++bin) {
      PanTally& tally = tallies[votes.cell[bin]];
      const float weight = worth * emphasis_[bin] * votes.weight[bin];
      tally.energy += worth * votes.power[bin];
      tally.weight += weight;
      tally.moment += weight * votes.offset[bin];
    }
  }
}

void Ballot::count_delays(const kernels::Votes& votes, float worth, Evidence& evidence) {
  for (size_t bin = kFirstBin; bin < evidence.bins; ++bin) {
    DelayTally& tally = evidence.delays[static_cast<size_t>(votes.cell[bin]) * evidence.bins + bin];
    const float weight = worth * votes.weight[bin];
    tally.energy += worth * votes.power[bin];
    tally.weight += weight;
    tally.re += weight * votes.phase.re[bin];
    tally.im += weight * votes.phase.im[bin];
  }
}

}  // namespace unpan
