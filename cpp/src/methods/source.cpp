#include "methods/source.hpp"

#include <algorithm>

#include "limits.hpp"

namespace unpan {

double pan_at(const Path& path, double seconds) {
  const auto next = std::partition_point(
      path.begin(), path.end(), [&](const Waypoint& point) { return point.seconds <= seconds; });
  if (next == path.begin()) return path.front().pan;
  if (next == path.end()) return path.back().pan;
  const Waypoint& last = next[-1];
  return last.pan +
         (next->pan - last.pan) * (seconds - last.seconds) / (next->seconds - last.seconds);
}

void check_path(const Path& path) {
  double last = 0;
  for (const auto& [seconds, pan] : path) {
    require_range("A path's time in seconds", seconds, 0, kMaxPathSeconds);
    require(seconds >= last, "A path's times must not fall: sort its points.");
    require_range("pan", pan, -1, 1);
    last = seconds;
  }
}

}  // namespace unpan
