// The network's view of a frame, which docs/split-network.md explains. Kernels see this, so it
// holds only constants.
#pragma once

#include <cstddef>

namespace unpan::split {

constexpr size_t kMaxKinds = 8;

// At any rate, a frame lasts as long as this one, and its spectrum is read at this one's bins.
constexpr double kGridRate = 44100;
constexpr size_t kGridFrame = 4096;
constexpr size_t kGridBins = kGridFrame / 2;

struct CellRun {
  size_t cells, width;
};
constexpr CellRun kCellRuns[] = {{256, 1}, {64, 2}, {32, 4}, {16, 16}, {16, 80}};
constexpr size_t kCells = 384;
constexpr size_t kFineCells = kCellRuns[0].cells;
constexpr size_t kBandCells = 8;
constexpr size_t kBands = kCells / kBandCells;

constexpr size_t kLevelFrames = 24;  // levels are relative to the mean of so many
constexpr size_t kPhaseFrames = 3;
constexpr size_t kTaps = 3;
constexpr size_t kMaxUnits = 1024;    // of a layer across the spectrum
constexpr size_t kMaxViews = 2;       // of a frame, that go through one stage
constexpr size_t kCellChannels = 16;  // in the hidden layer that each cell has to itself

// With the frame itself, padded to a power of two, this keeps the latency under 0.4 s.
constexpr size_t kMaxLookahead = 4;

constexpr size_t kCues = 12;     // of a cell in one channel
constexpr size_t kKindCues = 2;  // of a cell and a kind, for the second stage
constexpr size_t kBandCues = 3;  // of a band and a kind, likewise
constexpr size_t kControls = 3;  // of a kind's filter in one cell
constexpr size_t kPositionFrames = 40;

// The search for an inverted or late channel.
constexpr size_t kVotingBands = 44;  // up to 5.5 kHz
constexpr size_t kVoteFrames = 16;
constexpr size_t kLags = 64;  // either way, from 0
constexpr float kLagStep = 0.5F;

namespace v1 {
constexpr size_t kKinds = 4;
constexpr size_t kCues = 10;
constexpr size_t kBalanceCue = 4;
constexpr size_t kFilterTerms = 4;
}  // namespace v1

}  // namespace unpan::split
