// Recordings that are stereo in name only.
#pragma once

#include <cstddef>

#include "kernels/votes.hpp"

namespace unpan {

enum class ChannelState { kStereo, kSilent, kIdentical, kLeftDead, kRightDead, kInverted };

// Of the right channel against the left. An unknown one is found, and corrected.
enum class Polarity { kUnknown, kNormal };

// Compares the two channels of a recording, block by block.
struct ChannelMeter {
  // Throws std::invalid_argument on NaN, infinity or a sample beyond kMaxSample.
  void add(const float* interleaved, size_t frames);

  double correlation() const;  // from -1 to 1, and 0 with a silent channel
  // The main axis of the channels' covariance, and the share of the energy that lies across it.
  double main_pan() const;
  double off_axis_share() const;
  bool equal() const;  // stricter than kIdentical, which allows hiss and imbalance
  ChannelState state() const;

  kernels::Balance energies{};
};

}  // namespace unpan
