#include "methods/sources.hpp"

#include <algorithm>
#include <cmath>

#include "limits.hpp"
#include "methods/methods.hpp"

namespace unpan {
namespace {

// A sound far from every neighbour is explained badly, and part of it lands in the stem. So the
// neighbours form a ladder, each pair this many times as far out as the last, up to an outer pair.
constexpr double kLadderRatio = 2.5;
constexpr double kOuterNeighbourGap = 0.65;  // in pan, from the nearest pair
constexpr double kLastRungGap = 0.5;

void check_delays(const std::vector<Source>& sources, const Method& method, size_t fft_size) {
  double longest = 0;
  for (const Source& source : sources) {
    require(std::isfinite(source.delay), "A delay must be a finite number of samples.");
    longest = std::max(longest, std::abs(source.delay));
  }
  if (longest > 0 && !method.takes_delays()) {
    refuse("The method '%s' ignores delays: use %s.", method.name, method.for_delays);
  }
  if (longest * kFramePerDelay > static_cast<double>(fft_size)) {
    refuse("A delay of %g samples is too long for frames of %zu: use an fft_size of %g or more.",
           longest, fft_size, std::exp2(std::ceil(std::log2(longest * kFramePerDelay))));
  }
}

void add_neighbours(std::vector<Source>& sources, double span) {
  require_range("span", span, kMinSpan, kMaxSpan);
  const Source lone = sources[0];
  const Ladder ladder = neighbour_ladder(lone.pan, span);
  for (size_t j = 1; j < ladder.count; ++j) {
    Source& neighbour = sources.emplace_back(Source{ladder.pans[j], lone.delay, lone.path});
    for (Waypoint& point : neighbour.path) point.pan += ladder.pans[j] - lone.pan;
  }
}

// Returns whether there are any.
bool check_paths(const std::vector<Source>& sources) {
  size_t waypoints = 0;
  for (const Source& source : sources) {
    check_path(source.path);
    waypoints += source.path.size();
  }
  require_range("The number of points in all paths", static_cast<double>(waypoints), 0,
                kMaxWaypoints);
  return waypoints > 0;
}

void check_talkers(const std::vector<Source>& sources) {
  for (const Source& source : sources) {
    require(source.response && source.path.empty(),
            "Talkers who were found in a room cannot be joined by other sources, or move: find "
            "them all together.");
    check_response(source.response);
  }
  require_range("The number of talkers", static_cast<double>(sources.size()), 1, kMaxTalkers);
}

}  // namespace

Ladder neighbour_ladder(double pan, double span) {
  Ladder ladder{{pan}, 1};
  const auto add_pair = [&](double distance) {
    ladder.pans[ladder.count++] = pan - distance;
    ladder.pans[ladder.count++] = pan + distance;
  };
  const double nearest = span / 2;
  for (int rung = 0; nearest * std::pow(kLadderRatio, rung) < nearest + kLastRungGap; ++rung) {
    add_pair(nearest * std::pow(kLadderRatio, rung));
  }
  add_pair(nearest + kOuterNeighbourGap);
  return ladder;
}

bool in_a_room(const std::vector<Source>& sources) {
  return std::any_of(sources.begin(), sources.end(),
                     [](const Source& source) { return bool(source.response); });
}

std::optional<size_t> find_shared_position(const std::vector<Source>& sources) {
  for (size_t i = 0; i < sources.size(); ++i) {
    for (size_t j = i + 1; j < sources.size(); ++j) {
      const Source &one = sources[i], &other = sources[j];
      if (one.response || other.response || one.path != other.path) continue;
      // At either edge a source is in one channel alone, where a delay cannot show.
      const double delay_apart = std::abs(one.pan) < 1 ? std::abs(one.delay - other.delay) : 0;
      if (std::max(std::abs(one.pan - other.pan), delay_apart) < kMinDistance) return i;
    }
  }
  return std::nullopt;
}

std::vector<Source> modelled_sources(const Options& options, std::vector<Source> sources,
                                     size_t bins) {
  require_range("The number of bins", static_cast<double>(bins), 2, kMaxFftSize / 2.0 + 1);
  require_range("The number of sources", static_cast<double>(sources.size()), 1, kMaxSources);
  const Method& method = find_method(options.method);
  for (const Source& source : sources) require_range("pan", source.pan, -1, 1);
  const bool room = in_a_room(sources);
  if (room) check_talkers(sources);
  if (!room) check_delays(sources, method, 2 * (bins - 1));
  method.check_suits(room, check_paths(sources));
  require(!find_shared_position(sources), "Two sources share a position: give that position once.");
  if (sources.size() == 1 && method.needs_neighbours && !room) {
    add_neighbours(sources, options.neighbour_span);
  }
  require(options.mask.empty() || sources.size() > 1,
          "A mask shares the mix among sources, so one source would get it all: "
          "give at least two, or no mask.");
  return sources;
}

}  // namespace unpan
