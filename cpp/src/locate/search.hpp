// What the decision asks of either kind of evidence, and what both need to answer.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "locate/decision.hpp"

namespace unpan {

class Search {
 public:
  virtual ~Search() = default;

  // If so, all positions are those of the recording with its polarity corrected.
  virtual bool inverted() const = 0;
  // The best source not given yet, without its share. Once the peaks run out, these are guesses
  // with no confidence, which still keep clear of `found`.
  virtual LocatedSource next(const std::vector<LocatedSource>& found) = 0;
  // Adds to each source's share the energy that lies nearest to it.
  virtual void share_energy(std::vector<LocatedSource>& sources) const = 0;
};

// Rises from 0 to 1, and is kConfident at the threshold.
inline double confidence_of(double strength, double threshold) {
  return strength * strength / (strength * strength + threshold * threshold);
}

// The distance to the nearest source's pan, or with none the width of the field.
inline double distance_to_nearest(double pan, const std::vector<LocatedSource>& sources) {
  double distance = 2;
  for (const LocatedSource& source : sources) {
    distance = std::min(distance, std::abs(source.pan - pan));
  }
  return distance;
}

// High ground far from the sources, since the shoulder of one peak may hide another.
template <class Height>
LocatedSource guess_source(const std::vector<LocatedSource>& found, Height height_at) {
  constexpr double kFlatGround = 1e-6;
  double best_pan = 0;
  double best_merit = 0;
  const auto consider = [&](double pan) {
    const double merit =
        (height_at(pan) + kFlatGround) * std::pow(distance_to_nearest(pan, found), 2);
    if (merit <= best_merit) return;
    best_pan = pan;
    best_merit = merit;
  };
  consider(0);  // first, so that it wins a tie
  for (int column = 0; column < kInPhaseColumns; ++column) consider(in_phase_pan_of(column));
  return {best_pan, 0, 0, 0};
}

// The index under `count` with the least distance.
template <class Distance>
size_t nearest(size_t count, Distance distance_of) {
  size_t best = 0;
  double least = distance_of(0);
  for (size_t j = 1; j < count; ++j) {
    const double distance = distance_of(j);
    if (distance >= least) continue;
    best = j;
    least = distance;
  }
  return best;
}

}  // namespace unpan
