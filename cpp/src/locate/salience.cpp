#include "locate/salience.hpp"

#include <algorithm>
#include <cmath>

#include "locate/curves.hpp"

namespace unpan {
namespace {

// A level's histogram is smoothed by the scatter that its impurity brings, and by enough more to
// join the steps in which Vorbis codes pans.
constexpr double kScatterPerRootImpurity = 0.15;
constexpr double kLeastBlur = 0.022;

// Histograms start from a floor, so that a few stray votes raise no peak. It is this share of all
// votes at the first pure level, and falls from level to level as strays get rarer.
constexpr double kFloor = 3e-4;
constexpr double kFloorPerLevel = 0.8;
// In a recording shorter than this, each stray counts for more and the floor rises to match.
constexpr double kAmpleSeconds = 5;

double at(const Circle& circle, int column) {
  return circle[static_cast<size_t>((column + 2 * kColumns) % kColumns)];
}

Circle blurred(const Circle& histogram, int level) {
  const double scatter =
      kScatterPerRootImpurity * std::exp2(-0.5 * (kernels::kFirstOctave + level));
  const double width = std::hypot(kLeastBlur, scatter) * kColumnsPerPan;
  const int reach = static_cast<int>(std::ceil(3 * width));
  Circle result{};
  for (int shift = -reach; shift <= reach; ++shift) {
    const double gain = bell(shift / width);
    for (int column = 0; column < kColumns; ++column) {
      result[column] += gain * at(histogram, column + shift);
    }
  }
  return result;
}

// The lowest point on the way from a peak to higher ground.
double saddle(const Circle& salience, int peak, int step) {
  double lowest = salience[peak];
  for (int way = step; std::abs(way) < kColumns; way += step) {
    const double height = at(salience, peak + way);
    if (height > salience[peak]) break;
    lowest = std::min(lowest, height);
  }
  return lowest;
}

}  // namespace

Circle salience(const Histograms& histograms) {
  const double total = total_weight(histograms.pans.data(), histograms.pans.size());
  Circle heights{};
  if (total == 0) return heights;
  const double seconds = static_cast<double>(histograms.length) / histograms.rate;
  const double first_floor = kFloor * total * std::max(1.0, std::sqrt(kAmpleSeconds / seconds));
  for (size_t band = 0; band < kBands; ++band) {
    Circle as_pure{};  // the votes of this level and all purer ones
    for (int level = kLevels - 1; level >= kFirstPureLevel; --level) {
      const PanTally* row = histograms.pan_row(band, level);
      for (int column = 0; column < kColumns; ++column) as_pure[column] += row[column].weight;
      const Circle histogram = blurred(as_pure, level);
      const double floor = first_floor * std::pow(kFloorPerLevel, level - kFirstPureLevel);
      for (int column = 0; column < kColumns; ++column) {
        heights[column] += std::log1p(histogram[column] / floor);
      }
    }
  }
  return heights;
}

std::vector<Peak> peaks_of(const Circle& salience) {
  std::vector<Peak> peaks;
  for (int column = 0; column < kColumns; ++column) {
    const double before = at(salience, column - 1);
    const double height = salience[column];
    const double after = at(salience, column + 1);
    if (height <= before || height < after) continue;
    const double base = std::max(saddle(salience, column, -1), saddle(salience, column, 1));
    peaks.push_back({pan_of(column + apex(before, height, after)), height - base});
  }
  return peaks;
}

}  // namespace unpan
