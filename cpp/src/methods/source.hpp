#pragma once

#include <vector>

#include "methods/response.hpp"

namespace unpan {

struct Waypoint {
  double seconds, pan;

  bool operator==(const Waypoint& other) const {
    return seconds == other.seconds && pan == other.pan;
  }
};

// Straight from each waypoint to the next, and level before the first and after the last.
using Path = std::vector<Waypoint>;

double pan_at(const Path& path, double seconds);
void check_path(const Path& path);  // throws std::invalid_argument

struct Source {
  double pan;    // -1 (left) to +1 (right); an imagined source may lie beyond
  double delay;  // in samples, positive when the right channel is late
  Path path{};   // if it moves
  // If it is a talker in a room. Its pan and delay then only say where it seems to be.
  Response response{};
};

}  // namespace unpan
