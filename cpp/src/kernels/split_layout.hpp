// The network's view of a frame, which version 1 of the weights file fixes. docs/split.md explains
// it. Kernels see this, so it holds only constants.
#pragma once

#include <cstddef>

namespace unpan::split {

constexpr size_t kKinds = 4;  // vocals, drums, bass, other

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

constexpr size_t kCues = 10;
constexpr size_t kBalanceCue = 4;
constexpr size_t kLevelFrames = 24;
constexpr size_t kPhaseFrames = 3;

constexpr size_t kTaps = 3;
constexpr size_t kCellChannels = 16;
constexpr size_t kFilterTerms = 4;

// With the frame itself, padded to a power of two, this keeps the latency under 0.4 s.
constexpr size_t kMaxLookahead = 4;

}  // namespace unpan::split
