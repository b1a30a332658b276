// All that locating keeps of a recording. Its size does not depend on the recording's length.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "kernels/votes.hpp"
#include "locate/channels.hpp"

namespace unpan {

using kernels::kColumns;
using kernels::kColumnsPerPan;
using kernels::kLevels;

constexpr size_t kBands = 3;                             // bass, middle and treble
constexpr size_t kFirstBin = 2;                          // a DC offset leaks into the bins below
constexpr int kInPhaseColumns = 2 * kColumnsPerPan + 1;  // from hard left to hard right

constexpr double pan_of(double column) { return column / kColumnsPerPan - 2; }
constexpr double in_phase_pan_of(double column) { return column / kColumnsPerPan - 1; }
// Inverting a channel mirrors the circle of pans about hard left and hard right.
inline double mirrored(double pan) { return std::copysign(2.0, pan) - pan; }

// Sums over the votes that fell in one cell.
struct PanTally {
  double energy, weight;
  double moment;  // weight times the offset from the column's centre
};

struct DelayTally {
  double energy, weight;
  double re, im;  // weight times the phase difference as a phasor
};

inline double total_weight(const PanTally* tallies, size_t count) {
  double total = 0;
  for (size_t i = 0; i < count; ++i) total += tallies[i].weight;
  return total;
}

struct Histograms {
  // Throws std::invalid_argument. The limit is in samples, and at most an eighth of the frame.
  Histograms(int sample_rate, double delay_limit);

  bool seeks_delays() const { return max_delay > 0; }
  const PanTally* pan_row(size_t band, int level) const {
    return &pans[(band * kLevels + static_cast<size_t>(level)) * kColumns];
  }

  int rate;
  double max_delay;
  size_t fft_size;
  size_t bins;        // those from kFirstBin up to here vote
  size_t length = 0;  // of the recording, in samples
  ChannelMeter channels;
  std::vector<PanTally> pans;      // [kBands][kLevels][kColumns]
  std::vector<DelayTally> delays;  // [kInPhaseColumns][bins] where delays are sought
};

}  // namespace unpan
