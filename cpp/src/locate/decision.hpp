// From evidence to sources.
#pragma once

#include <cstddef>
#include <vector>

#include "locate/channels.hpp"
#include "locate/histograms.hpp"

namespace unpan {

struct LocatedSource {
  double pan, delay;
  double share;       // of the energy; the shares sum to 1
  double confidence;  // from 0 to 1; with the count unknown, those from kConfident up are reported
};

constexpr double kConfident = 0.5;

struct Finding {
  ChannelState state;
  std::vector<LocatedSource> sources;  // from left to right
};

// Finds `count` sources, or with 0 as many as there are and at least one. Whatever the count,
// silence gives none, and identical channels or a dead one give one. With inverted polarity the
// positions are those of the corrected recording. Throws std::invalid_argument past kMaxSources.
Finding decide(const Histograms& histograms, size_t count, Polarity polarity = Polarity::kUnknown);

}  // namespace unpan
