// Which sources stay still and which move, column by column through a timeline.
//
// A source earns the salience that it passes over, where no other already has. One that moves pays
// for each move, and for moving at all. The Viterbi algorithm finds its best track.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "locate/timeline.hpp"

namespace unpan {

using Track = std::vector<uint8_t>;  // a column for each row

// A move of more columns than this, from one row to the next, is a jump.
constexpr int kLongestGlide = 12;

struct Tracks {
  std::vector<int> still;  // columns
  std::vector<Track> moving;
  double score = 0;
};

// Exactly `count` sources.
Tracks track_sources(const Timeline& timeline, size_t count);

// Sources that were located at these columns, less those that prove to be stops on the way of one
// that moves, and with any that move.
Tracks revise_sources(const Timeline& timeline, const std::vector<int>& columns);

}  // namespace unpan
