#include "locate/pan_search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "locate/curves.hpp"

namespace unpan {
namespace {

// The prominence that a source needs. In a dense mixture a real one may barely show. In a sparse
// one it has room to show well, while two notes in unison can raise a peak between their sources.
constexpr double kConfidentWhenDense = 1.3;
constexpr double kConfidentWhenSparse = 5;
constexpr double kConfidentPerSparseness = 8;
constexpr int kSparseLevel = 4;

// Interference pushes the peak of a hard-panned source up to this far, either way.
constexpr double kOvershoot = 0.1;

// A peak's pan is the mean of the votes around it, each level counting thrice the one below.
constexpr double kRefiningWidth = 0.025;
constexpr double kTrustPerLevel = 3;

constexpr double kPeakWidth = 0.05;

// Joint-stereo coders drop the side of quiet bands, which raises a peak at the very centre. A real
// source there has this share of the energy in pure votes, or a twentieth of it in very pure ones.
constexpr double kDeadCentre = 0.005;
constexpr double kCentreEnergy = 0.03;
constexpr int kVeryPureLevel = 5;
constexpr double kVeryPureWeight = 20;

// Of the energy, in pure votes. In 53 real songs with one channel inverted, no prominent peak in
// phase had more than 0.1%. A voice 10 dB under a backing that is out of phase has 1% or more.
constexpr double kSourceInPhase = 0.003;

// The share of the votes below the treble, where notes are, that come from one source alone.
double sparseness(const Histograms& histograms) {
  double alone = 0;
  double all = 0;
  for (size_t band = 0; band + 1 < kBands; ++band) {
    for (int level = 0; level < kLevels; ++level) {
      const double weight = total_weight(histograms.pan_row(band, level), kColumns);
      all += weight;
      if (level >= kSparseLevel) alone += weight;
    }
  }
  return all > 0 ? alone / all : 0;
}

// Whether the sources lie mostly where the channels are in opposite phase.
bool opposed(const std::vector<Peak>& peaks) {
  double lead = 0;
  for (const auto& [pan, prominence] : peaks) {
    if (std::abs(pan) > 1 + kOvershoot) lead += prominence;
    if (std::abs(pan) < 1 - kOvershoot) lead -= prominence;
  }
  return lead > kConfidentWhenSparse;
}

// Around the circle, from -2 to 2.
double way(double from, double to) { return std::remainder(to - from, 4); }

double energy_near(double pan, const Circle& energy) {
  double sum = 0;
  for (int column = 0; column < kColumns; ++column) {
    if (std::abs(way(pan, pan_of(column))) < kPeakWidth) sum += energy[column];
  }
  return sum;
}

}  // namespace

PanSearch::PanSearch(const Histograms& histograms, Polarity polarity)
    : salience_(salience(histograms)) {
  sum_columns(histograms);
  const std::vector<Peak> peaks = peaks_of(salience_);
  // One source panned almost hard has no peak clear of the edge, but then the channels agree.
  const double correlation = histograms.channels.correlation();
  const bool seems_inverted = correlation < -0.5 || (correlation < 0 && opposed(peaks));
  inverted_ = polarity == Polarity::kUnknown && seems_inverted && !has_source_in_phase(peaks);
  const double sure = std::clamp(kConfidentPerSparseness * sparseness(histograms),
                                 kConfidentWhenDense, kConfidentWhenSparse);
  for (const Peak& peak : peaks) {
    if (std::abs(corrected(peak.pan)) > 1 + kOvershoot) continue;
    const double pan = refined(peak.pan);
    const double confidence = confidence_of(peak.prominence * audibility_at(pan), sure);
    peaks_.push_back({std::clamp(corrected(pan), -1.0, 1.0), 0, 0, confidence});
  }
  std::sort(peaks_.begin(), peaks_.end(),
            [](const auto& one, const auto& other) { return one.confidence < other.confidence; });
}

LocatedSource PanSearch::next(const std::vector<LocatedSource>& found) {
  while (!peaks_.empty()) {
    const LocatedSource peak = peaks_.back();
    peaks_.pop_back();
    if (distance_to_nearest(peak.pan, found) > kPeakWidth) return peak;
  }
  return guess_source(found, [&](double pan) {
    return salience_[std::lround((corrected(pan) + 2) * kColumnsPerPan) % kColumns];
  });
}

void PanSearch::share_energy(std::vector<LocatedSource>& sources) const {
  for (int column = 0; column < kColumns; ++column) {
    const double pan = corrected(pan_of(column));
    const auto distance = [&](size_t j) { return std::abs(way(pan, sources[j].pan)); };
    sources[nearest(sources.size(), distance)].share += energy_[column];
  }
}

void PanSearch::sum_columns(const Histograms& histograms) {
  for (size_t band = 0; band < kBands; ++band) {
    for (int level = 0; level < kLevels; ++level) {
      const PanTally* row = histograms.pan_row(band, level);
      const double trust = std::pow(kTrustPerLevel, level);
      for (int column = 0; column < kColumns; ++column) {
        energy_[column] += row[column].energy;
        if (level < kFirstPureLevel) continue;
        pure_energy_[column] += row[column].energy;
        if (level >= kVeryPureLevel) very_pure_energy_[column] += row[column].energy;
        weight_[column] += trust * row[column].weight;
        moment_[column] += trust * row[column].moment;
      }
    }
  }
}

// Then what is out of phase is an effect on some sources, and no fault of the channel.
bool PanSearch::has_source_in_phase(const std::vector<Peak>& peaks) const {
  return std::any_of(peaks.begin(), peaks.end(), [&](const Peak& peak) {
    return std::abs(peak.pan) < 1 - kOvershoot && peak.prominence > kConfidentWhenSparse &&
           energy_near(peak.pan, pure_energy_) > kSourceInPhase * total_energy();
  });
}

double PanSearch::total_energy() const {
  return std::accumulate(energy_.begin(), energy_.end(), 0.0);
}

double PanSearch::corrected(double pan) const { return inverted_ ? mirrored(pan) : pan; }

double PanSearch::refined(double pan) const {
  double weight = 0;
  double moment = 0;
  for (int column = 0; column < kColumns; ++column) {
    if (weight_[column] == 0) continue;
    const double offset = way(pan, pan_of(column + moment_[column] / weight_[column]));
    const double near = weight_[column] * bell(offset / kRefiningWidth);
    weight += near;
    moment += near * offset;
  }
  return weight > 0 ? pan + moment / weight : pan;
}

double PanSearch::audibility_at(double pan) const {
  const auto near = [&](const Circle& energy) { return energy_near(pan, energy); };
  const double total = total_energy();
  if (std::abs(corrected(pan)) < kDeadCentre && total > 0) {
    const double pure = std::max(near(pure_energy_), kVeryPureWeight * near(very_pure_energy_));
    return confidence_of(pure / total, kCentreEnergy);
  }
  return audibility(corrected(pan), near(pure_energy_), total);
}

}  // namespace unpan
