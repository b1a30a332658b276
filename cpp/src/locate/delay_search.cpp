#include "locate/delay_search.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "dsp/constants.hpp"
#include "locate/curves.hpp"

namespace unpan {
namespace {

// A source is sure if this part of the votes at its pan agree on its delay, and if that part times
// its height relative to the first source's reaches kConfidentStanding.
constexpr double kConfidentAgreement = 0.2;
constexpr double kConfidentStanding = 0.012;
// With the delay of a source already found it needs more, as it may be that source's spill.
constexpr double kConfidentStandingInLine = 0.035;
// In fewer frames than this, votes agree by chance.
constexpr double kConfidentFrames = 2;

constexpr double kRoundingNoise = 1e-5;  // of the transforms, relative to the first source

constexpr int kPeakColumns = 2;       // either side of a peak
constexpr double kSamePan = 0.1;      // closer peaks are one source, unless their delays differ
constexpr double kOneChannel = 0.96;  // further out, the weaker channel's phase says little

bool inside(int column) { return 0 <= column && column < kInPhaseColumns; }

}  // namespace

LocatedSource DelaySearch::next(const std::vector<LocatedSource>& found) {
  const std::optional<Cell> peak = highest_peak(found);
  if (!peak) return guess_source(found, [](double) { return 0.0; });
  first_height_ = std::max(first_height_, map_.height(peak->column, peak->step));
  const LocatedSource source{pan_at(*peak), delay_at(*peak), 0, confidence_at(*peak, found)};
  map_.subtract(source.delay, foot(*peak, -1), foot(*peak, 1));
  return source;
}

// A cell's votes are a point on a sphere, with pan for latitude and phase for longitude.
void DelaySearch::share_energy(std::vector<LocatedSource>& sources) const {
  const auto latitude = [](double pan) { return std::polar(1.0, pan * kPi / 2); };
  std::vector<std::vector<std::complex<float>>> turns;
  std::vector<std::complex<double>> latitudes;
  for (const LocatedSource& source : sources) {
    turns.push_back(map_.turns(source.delay));
    latitudes.push_back(latitude(source.pan));
  }
  for (int column = 0; column < kInPhaseColumns; ++column) {
    const std::complex<double> here = latitude(in_phase_pan_of(column));
    for (size_t bin = 0; bin < histograms_.bins; ++bin) {
      const DelayTally& tally = histograms_.delays[column * histograms_.bins + bin];
      if (tally.weight == 0) continue;
      const double radius = (inverted() ? -here.real() : here.real()) / tally.weight;
      const auto distance = [&](size_t j) {
        const double along = tally.re * turns[j][bin].real() + tally.im * turns[j][bin].imag();
        return -(here.imag() * latitudes[j].imag() + radius * latitudes[j].real() * along);
      };
      sources[nearest(sources.size(), distance)].share += tally.energy;
    }
  }
}

std::optional<DelaySearch::Cell> DelaySearch::highest_peak(
    const std::vector<LocatedSource>& found) const {
  std::optional<Cell> best;
  double highest = kRoundingNoise * first_height_;
  for (int column = 0; column < kInPhaseColumns; ++column) {
    for (int step = -map_.reach(); step <= map_.reach(); ++step) {
      const Cell cell{column, step};
      if (map_.height(column, step) <= highest || !is_peak(cell) || is_taken(cell, found)) continue;
      best = cell;
      highest = map_.height(column, step);
    }
  }
  return best;
}

// A slope that rises to the end of the delays sought peaks there.
bool DelaySearch::is_peak(Cell cell) const {
  const double height = map_.height(cell.column, cell.step);
  for (int column = cell.column - 1; column <= cell.column + 1; ++column) {
    for (int step = cell.step - 1; step <= cell.step + 1; ++step) {
      if (!inside(column) || std::abs(step) > map_.reach()) continue;
      if (map_.height(column, step) > height) return false;
    }
  }
  return true;
}

bool DelaySearch::is_taken(Cell cell, const std::vector<LocatedSource>& found) const {
  const double pan = pan_at(cell);
  const double delay = delay_at(cell);
  return std::any_of(found.begin(), found.end(), [&](const LocatedSource& source) {
    return std::abs(source.pan - pan) < kSamePan &&
           (same_delay(source.delay, delay) ||
            std::max(std::abs(source.pan), std::abs(pan)) > kOneChannel);
  });
}

// Within half a period of the highest frequency that votes.
bool DelaySearch::same_delay(double one, double other) const {
  return std::abs(one - other) * static_cast<double>(2 * histograms_.bins) <
         static_cast<double>(histograms_.fft_size);
}

double DelaySearch::confidence_at(Cell peak, const std::vector<LocatedSource>& found) const {
  const double height = map_.height(peak.column, peak.step);
  const double agreement = height / std::max(height, map_.ceiling(peak.column));
  const double standing = agreement * height / first_height_;
  const double frames =
      static_cast<double>(histograms_.length) / static_cast<double>(histograms_.fft_size);
  const bool in_line = std::any_of(found.begin(), found.end(), [&](const LocatedSource& source) {
    return same_delay(source.delay, delay_at(peak));
  });
  return std::min({confidence_of(agreement, kConfidentAgreement),
                   confidence_of(standing, in_line ? kConfidentStandingInLine : kConfidentStanding),
                   confidence_of(frames, kConfidentFrames)});
}

double DelaySearch::pan_at(Cell peak) const {
  double weight = 0;
  double moment = 0;
  for (int way = -kPeakColumns; way <= kPeakColumns; ++way) {
    if (!inside(peak.column + way)) continue;
    const double near = std::pow(std::max(map_.sharp(peak.column + way, peak.step), 0.0), 2);
    weight += near;
    moment += near * way;
  }
  return in_phase_pan_of(peak.column + (weight > 0 ? moment / weight : 0));
}

double DelaySearch::delay_at(Cell peak) const {
  const auto height = [&](int way) { return map_.height(peak.column, peak.step + way); };
  const double delay = (peak.step + apex(height(-1), height(0), height(1))) / kStepsPerSample;
  return std::clamp(delay, -histograms_.max_delay, histograms_.max_delay);
}

// The column where the peak's slope ends, on one side.
int DelaySearch::foot(Cell peak, int direction) const {
  int column = std::clamp(peak.column + direction * kPeakColumns, 0, kInPhaseColumns - 1);
  for (; inside(column + direction); column += direction) {
    const double beyond = map_.height(column + direction, peak.step);
    if (beyond <= 0 || beyond >= map_.height(column, peak.step)) break;
  }
  return column;
}

}  // namespace unpan
