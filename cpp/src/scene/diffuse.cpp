#include "scene/diffuse.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dsp/constants.hpp"
#include "limits.hpp"
#include "locate/curves.hpp"
#include "locate/salience.hpp"
#include "locate/search.hpp"

namespace unpan {
namespace {

// A side's stem sits at this pan, or else this far from the outermost source.
constexpr double kSidePan = 0.7, kSideGap = 0.5;
constexpr double kOccupied = 0.4;  // a source this far out takes its side's diffuse sound itself
constexpr double kSpill =
    0.3;  // where dry sources meet in a bin, they vote this far beyond themselves
constexpr double kWorthAStem = 0.005;  // of the energy

// A sign of a diffuse recording counts from its first value, and fully from its second.
struct Sign {
  double first, full;

  double strength(double value) const {
    return std::clamp((value - first) / (full - first), 0.0, 1.0);
  }
};
constexpr Sign kOutside{0.004, 0.02};   // of the energy: what no mix of the sources could hold
constexpr Sign kOpposed{0.025, 0.045};  // of the votes: those with the channels well out of phase
constexpr double kWellOutOfPhase = 1.4;

// A dry source has this share of its pure votes with all else 33 dB down, which reverb prevents.
constexpr double kDry = 0.3;
constexpr int kDryLevel = 7;
constexpr double kDryWidth = 0.06;

constexpr double kMostMask = 0.9;
constexpr size_t kNoteBands = kBands - 1;  // below the treble

// The histograms and their sources, both seen with the polarity corrected.
class Field {
 public:
  Field(const Histograms& histograms, const Finding& finding)
      : histograms_(histograms), inverted_(finding.state == ChannelState::kInverted) {}

  // The share of a tally at each pan, over the lowest bands.
  Circle shares(double PanTally::*tally, size_t bands) const {
    Circle sums{};
    for (size_t band = 0; band < bands; ++band) {
      for (int level = 0; level < kLevels; ++level) {
        const PanTally* row = histograms_.pan_row(band, level);
        for (int column = 0; column < kColumns; ++column) {
          sums[inverted_ ? (kColumns + kColumns / 2 - column) % kColumns : column] +=
              row[column].*tally;
        }
      }
    }
    const double total = std::accumulate(sums.begin(), sums.end(), 0.0);
    for (double& sum : sums) sum = total > 0 ? sum / total : 0;
    return sums;
  }

  bool is_dry(double pan) const {
    double pure = 0, purest = 0;
    for (int column = 0; column < kColumns; ++column) {
      if (std::abs(pan_of(column) - corrected(pan)) >= kDryWidth) continue;
      for (size_t band = 0; band < kNoteBands; ++band) {
        for (int level = kFirstPureLevel; level < kLevels; ++level) {
          const double votes = histograms_.pan_row(band, level)[column].weight;
          pure += votes;
          if (level >= kDryLevel) purest += votes;
        }
      }
    }
    return purest > kDry * pure;
  }

  // Dry sources are points on a circle, and the covariance of their mix is the points' mean. So it
  // lies within the chord from the leftmost to the rightmost. Diffuse sound pulls it past.
  double outside_share(double left, double right) const {
    const ChannelMeter& meter = histograms_.channels;
    const double angle = (corrected(meter.main_pan()) - (left + right) / 2) * kPi / 2;
    const double along = (1 - 2 * meter.off_axis_share()) * std::cos(angle);
    return (std::cos((right - left) * kPi / 4) - along) / 2;
  }

  double opposed_share(double left, double right) const {
    const Circle votes = shares(&PanTally::weight, kNoteBands);
    double share = 0;
    for (int column = 0; column < kColumns; ++column) {
      const double pan = pan_of(column);
      const bool far = pan < left - 2 * kSpill || pan > right + 2 * kSpill;
      if (far && std::abs(pan) > kWellOutOfPhase) share += votes[column];
    }
    return share;
  }

 private:
  double corrected(double pan) const { return inverted_ ? mirrored(pan) : pan; }

  const Histograms& histograms_;
  bool inverted_;
};

}  // namespace

double diffuseness(const Histograms& histograms, const Finding& finding) {
  const std::vector<LocatedSource>& sources = finding.sources;
  const auto all = [&](auto holds) { return std::all_of(sources.begin(), sources.end(), holds); };
  const bool stereo =
      finding.state == ChannelState::kStereo || finding.state == ChannelState::kInverted;
  if (!stereo || !all([](const LocatedSource& source) { return source.delay == 0; })) return 0;

  const Field field(histograms, finding);
  // Parts that play in unison would pass for diffuse sound.
  const bool dry = all([&](const LocatedSource& source) { return field.is_dry(source.pan); });
  if (sources.size() > 1 && dry) return 0;

  const double left = sources.front().pan, right = sources.back().pan;
  double strength = kOutside.strength(field.outside_share(left, right));
  // Among three sources or more, a diffuse mix has the covariance of some dry one.
  if (sources.size() > 2)
    strength = std::max(strength, kOpposed.strength(field.opposed_share(left, right)));
  return to_hundredths(kMostMask * strength);
}

std::vector<LocatedSource> with_sides(const Histograms& histograms, const Finding& finding) {
  const Circle energy = Field(histograms, finding).shares(&PanTally::energy, kBands);
  std::vector<LocatedSource> sources = finding.sources;
  for (const double side : {-1.0, 1.0}) {
    const double outermost =
        side * (side < 0 ? finding.sources.front() : finding.sources.back()).pan;
    double beyond = 0;
    for (int column = 0; column < kColumns; ++column) {
      if (side * pan_of(column) > std::max(outermost, 0.0) + kSpill) beyond += energy[column];
    }
    if (outermost < kOccupied && beyond > kWorthAStem && sources.size() < kMaxSources) {
      const double pan = side * to_hundredths(std::max(kSidePan, outermost + kSideGap));
      sources.insert(side < 0 ? sources.begin() : sources.end(), {pan, 0, 0, 0});
    }
  }
  for (LocatedSource& source : sources) source.share = 0;
  for (int column = 0; column < kColumns; ++column) {
    const auto distance = [&](size_t j) { return std::abs(pan_of(column) - sources[j].pan); };
    double& share = sources[nearest(sources.size(), distance)].share;
    share = std::min(share + energy[column], 1.0);
  }
  return sources;
}

}  // namespace unpan
