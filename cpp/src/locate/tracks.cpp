#include "locate/tracks.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <numeric>
#include <utility>
#include "limits.hpp"

namespace unpan {
namespace {

constexpr int kWidth = 4;  // columns on either side that belong to a source
constexpr float kMoveCost = 0.25F, kJumpCost = 8;

// In each hop, what a source must earn more by moving than by staying, and what one must earn to
// exist where the count is unknown.
constexpr double kMovingCost = 0.03, kSourceCost = 0.15;

// A located source is a stop of a moving one only if that takes over this much of its salience.
constexpr double kTakenOver = 0.75;
// Two stops of one source sound at once for less than this share of the fainter.
constexpr double kMostOverlap = 0.25;

// A source moves if it earns this share of its salience, and this much in each hop, away from where
// it earns the most.
constexpr double kAway = 0.1, kAwayPerHop = 0.05;
// In a wide sound, a track can always wander from note to note. So those that move must follow this
// share of what the still ones leave, or else earn this much in each hop.
constexpr double kFollowed = 0.75, kStrong = 0.55;

constexpr size_t kSpareColumns = 3;

using Row = std::array<float, kInPhaseColumns>;
using Map = std::vector<Row>;

// A source between two columns then gains nothing by wavering from one to the other.
Map widened(const Timeline& timeline) {
  Map map(timeline.rows());
  for (size_t t = 0; t < map.size(); ++t) {
    const float* at = timeline.salience(t);
    for (float& value : map[t]) {
      value = std::max({at[-1], at[0], at[1]});
      ++at;
    }
  }
  return map;
}

template <class Values>
void erase_around(Values& row, int column) {
  std::fill(row.begin() + std::max(column - kWidth, 0),
            row.begin() + std::min(column + kWidth + 1, kInPhaseColumns), 0);
}

template <class Values>
int highest(const Values& row) {
  return static_cast<int>(std::max_element(row.begin(), row.end()) - row.begin());
}

// Returns what the track earns, less what its moves cost.
double viterbi(const Map& map, Track& track) {
  std::vector<std::array<uint8_t, kInPhaseColumns>> came_from(map.size());
  Row scores{};  // below the best so far, which keeps them exact however long the map is
  double best = 0;
  for (size_t t = 0; t < map.size(); ++t) {
    auto& from = came_from[t];
    const auto leader = static_cast<uint8_t>(highest(scores));
    const float lead = scores[leader];
    best += lead;
    for (int column = 0; column < kInPhaseColumns; ++column) {
      const bool jumps = scores[column] - lead < -kJumpCost;
      from[column] = jumps ? leader : static_cast<uint8_t>(column);
      scores[column] = std::max(scores[column] - lead, -kJumpCost);
    }
    const auto glide = [&](int to, int beside) {
      if (scores[beside] - kMoveCost <= scores[to]) return;
      scores[to] = scores[beside] - kMoveCost;
      from[to] = from[beside];
    };
    for (int column = 1; column < kInPhaseColumns; ++column) glide(column, column - 1);
    for (int column = kInPhaseColumns - 1; column > 0; --column) glide(column - 1, column);
    for (int column = 0; column < kInPhaseColumns; ++column) scores[column] += map[t][column];
  }
  int column = highest(scores);
  best += scores[column];
  track.resize(map.size());
  for (size_t t = map.size(); t-- > 0; column = came_from[t][column])
    track[t] = static_cast<uint8_t>(column);
  return best;
}

class Tracker {
 public:
  explicit Tracker(const Timeline& timeline) : map_(widened(timeline)), hops_(timeline.hops()) {
    for (size_t t = 0; t < map_.size(); ++t) {
      for (int column = 0; column < kInPhaseColumns; ++column) {
        totals_[column] += map_[t][column];
        sharp_totals_[column] += timeline.salience(t)[column];
      }
    }
  }

  Tracks with_count(size_t count) const;
  Tracks revise(const std::vector<int>& columns) const;

 private:
  Tracks evaluate(std::vector<int> still, size_t moving) const;
  std::vector<int> strongest_columns(size_t count) const;
  Tracks one_more_moving(const Tracks& before) const;
  bool improves(const Tracks& next, const Tracks& last) const;
  bool is_taken_over(int column, const Tracks& tracks) const;
  bool take_turns(int one, int other) const;
  bool all_take_turns(const std::vector<int>& columns) const;
  bool is_credible(const Tracks& tracks) const;

  Map map_;
  double hops_;
  std::array<double, kInPhaseColumns> totals_{}, sharp_totals_{};
};

std::vector<int> without(std::vector<int> columns, int column) {
  columns.erase(std::remove(columns.begin(), columns.end(), column), columns.end());
  return columns;
}

bool contains(const std::vector<int>& columns, int column) {
  return std::find(columns.begin(), columns.end(), column) != columns.end();
}

Tracks Tracker::evaluate(std::vector<int> still, size_t moving) const {
  Tracks tracks{std::move(still), std::vector<Track>(moving)};
  for (const int column : tracks.still) tracks.score += totals_[column];
  Map rest = moving ? map_ : Map();
  for (Row& row : rest) {
    for (const int column : tracks.still) erase_around(row, column);
  }
  for (Track& track : tracks.moving) {
    tracks.score += viterbi(rest, track) - kMovingCost * hops_;
    for (size_t t = 0; t < rest.size(); ++t) erase_around(rest[t], track[t]);
  }
  return tracks;
}

std::vector<int> Tracker::strongest_columns(size_t count) const {
  auto rest = sharp_totals_;
  std::vector<int> columns;
  while (columns.size() < count && rest[highest(rest)] > 0) {
    columns.push_back(highest(rest));
    erase_around(rest, columns.back());
  }
  return columns;
}

// A stop of a moving source can outweigh a faint still one, so other choices of those are tried.
Tracks Tracker::with_count(size_t count) const {
  const std::vector<int> candidates = strongest_columns(count + kSpareColumns);
  Tracks best = evaluate(strongest_columns(count), 0);
  if (best.still.size() < count) return best;
  while (!best.still.empty()) {
    const size_t moving = best.moving.size() + 1;
    Tracks next{{}, {}, -1e30};
    const auto consider = [&](std::vector<int> still) {
      Tracks tried = evaluate(std::move(still), moving);
      if (tried.score > next.score) next = std::move(tried);
    };
    for (const int column : best.still) consider(without(best.still, column));
    for (size_t j = 0; j < next.still.size(); ++j) {
      for (const int column : candidates) {
        if (contains(next.still, column)) continue;
        std::vector<int> swapped = next.still;
        swapped[j] = column;
        consider(std::move(swapped));
      }
    }
    if (next.score <= best.score || !is_credible(next)) break;
    best = std::move(next);
  }
  return best;
}

Tracks Tracker::revise(const std::vector<int>& columns) const {
  const Tracks located = evaluate(columns, 0);
  Tracks best = located;
  while (true) {
    Tracks next = one_more_moving(best);
    if (!improves(next, best) || !is_credible(next) ||
        next.still.size() + next.moving.size() > kMaxSources)
      break;
    best = std::move(next);
  }
  // Talkers who take turns look like one that jumps, but for the silence around them.
  return all_take_turns(columns) && located.score > kTakenOver * best.score ? located : best;
}

Tracks Tracker::one_more_moving(const Tracks& before) const {
  const size_t moving = before.moving.size() + 1;
  Tracks best = evaluate(before.still, moving);
  const auto consider = [&](std::vector<int> still) {
    Tracks tried = evaluate(std::move(still), moving);
    if (improves(tried, best)) best = std::move(tried);
  };
  const bool earns = best.score > before.score;
  for (const int one : before.still) {
    for (const int other : before.still) {
      if (one < other && take_turns(one, other))
        consider(without(without(before.still, one), other));
    }
  }
  if (!earns && best.still == before.still) return best;
  for (const int column : before.still) {
    if (contains(best.still, column)) consider(without(best.still, column));
  }
  return best;
}

bool Tracker::improves(const Tracks& next, const Tracks& last) const {
  const auto worth = [&](const Tracks& tracks) {
    return tracks.score -
           kSourceCost * hops_ * static_cast<double>(tracks.still.size() + tracks.moving.size());
  };
  const auto is_kept = [&](int column) {
    return contains(next.still, column) || is_taken_over(column, next);
  };
  return worth(next) > worth(last) && std::all_of(last.still.begin(), last.still.end(), is_kept);
}

bool Tracker::is_taken_over(int column, const Tracks& tracks) const {
  double taken = 0;
  for (size_t t = 0; t < map_.size(); ++t) {
    const auto passes = [&](const Track& track) { return std::abs(track[t] - column) <= kWidth; };
    if (std::any_of(tracks.moving.begin(), tracks.moving.end(), passes)) taken += map_[t][column];
  }
  return taken > kTakenOver * totals_[column];
}

bool Tracker::take_turns(int one, int other) const {
  double overlap = 0;
  for (const Row& row : map_) overlap += std::min(row[one], row[other]);
  return overlap < kMostOverlap * std::min(totals_[one], totals_[other]);
}

bool Tracker::is_credible(const Tracks& tracks) const {
  double free = 0, followed = 0;
  for (size_t t = 0; t < map_.size(); ++t) {
    Row row = map_[t];
    for (const int column : tracks.still) erase_around(row, column);
    const double before = std::accumulate(row.begin(), row.end(), 0.0);
    for (const Track& track : tracks.moving) erase_around(row, track[t]);
    free += before;
    followed += before - std::accumulate(row.begin(), row.end(), 0.0);
  }
  return std::all_of(tracks.moving.begin(), tracks.moving.end(), [&](const Track& track) {
    std::array<double, kInPhaseColumns> earned{};
    for (size_t t = 0; t < track.size(); ++t) earned[track[t]] += map_[t][track[t]];
    const double all = std::accumulate(earned.begin(), earned.end(), 0.0);
    erase_around(earned, highest(earned));
    const double away = std::accumulate(earned.begin(), earned.end(), 0.0);
    const bool stands_out = followed > kFollowed * free || all > kStrong * hops_;
    return stands_out && away > std::max(kAway * all, kAwayPerHop * hops_);
  });
}

bool Tracker::all_take_turns(const std::vector<int>& columns) const {
  for (const int one : columns) {
    for (const int other : columns) {
      if (one < other && !take_turns(one, other)) return false;
    }
  }
  return columns.size() > 1;
}

}  // namespace

Tracks track_sources(const Timeline& timeline, size_t count) {
  return Tracker(timeline).with_count(count);
}

Tracks revise_sources(const Timeline& timeline, const std::vector<int>& columns) {
  return Tracker(timeline).revise(columns);
}

}  // namespace unpan
