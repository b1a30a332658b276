#include "scene/paths.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iterator>
#include <numeric>
#include <tuple>
#include <utility>

#include "dsp/smoothing.hpp"
#include "limits.hpp"
#include "locate/curves.hpp"
#include "locate/search.hpp"
#include "locate/tracks.hpp"
#include "simd/denormals.hpp"

namespace unpan {
namespace {

constexpr double kStiffness = 60;     // against bending from hop to hop, where a typical vote is 1
constexpr double kTolerance = 0.002;  // in pan, between a path and its waypoints
constexpr double kSamePosition = 0.05;
constexpr double kConfidentSalience = 0.15;  // in each hop

std::vector<int> columns_of(const std::vector<LocatedSource>& sources) {
  std::vector<int> columns;
  columns.reserve(sources.size());
  for (const LocatedSource& source : sources) {
    columns.push_back(static_cast<int>(std::lround((source.pan + 1) * kColumnsPerPan)));
  }
  return columns;
}

// Votes beside another source are that source's.
bool is_free(const Tracks& tracks, const Track& own, size_t row, int column) {
  const auto beside = [&](int other) { return std::abs(other - column) <= 1; };
  return std::none_of(tracks.still.begin(), tracks.still.end(), beside) &&
         std::none_of(tracks.moving.begin(), tracks.moving.end(),
                      [&](const Track& track) { return &track != &own && beside(track[row]); });
}

// Draws a course, in columns, towards the purest votes near it, and smooths it between its jumps.
void refine(const Timeline& timeline, const Tracks& tracks, const Track& track, double width,
            std::vector<double>& course) {
  std::vector<double> weights(course.size());
  for (size_t t = 0; t < course.size(); ++t) {
    double moment = 0;
    const auto centre = static_cast<int>(std::lround(course[t])),
               reach = static_cast<int>(3 * width);
    for (int column = std::max(centre - reach, 0);
         column <= std::min(centre + reach, kInPhaseColumns - 1); ++column) {
      const double votes = timeline.weight(t)[column];
      if (votes == 0 || !is_free(tracks, track, t, column)) continue;
      const double offset = column + timeline.moment(t)[column] / votes - course[t];
      weights[t] += votes * bell(offset / width);
      moment += votes * bell(offset / width) * offset;
    }
    if (weights[t] > 0) course[t] += moment / weights[t];
  }
  std::vector<double> heard;
  std::copy_if(weights.begin(), weights.end(), std::back_inserter(heard),
               [](double weight) { return weight > 0; });
  const double typical = heard.empty() ? 1 : quantile(heard, 0.75);
  for (double& weight : weights) weight = weight / typical + 1e-4;
  const double stiffness = kStiffness / std::pow(static_cast<double>(timeline.row_hops()), 4);
  for (size_t begin = 0, end = 1; end <= course.size(); ++end) {
    if (end < course.size() && std::abs(track[end] - track[end - 1]) <= kLongestGlide) continue;
    smooth_curve(&course[begin], &weights[begin], end - begin, stiffness);
    begin = end;
  }
  for (double& column : course) column = std::clamp(column, 0.0, kInPhaseColumns - 1.0);
}

// Keeps the points that a straight line would miss by more than `tolerance` (Douglas and Peucker).
Path simplified(const Path& dense, double tolerance) {
  Path path{dense.front()};
  std::vector<size_t> ends{dense.size() - 1};
  for (size_t begin = 0; begin + 1 < dense.size();) {
    const Path line{dense[begin], dense[ends.back()]};
    size_t farthest = begin;
    double miss = tolerance;
    for (size_t at = begin + 1; at < ends.back(); ++at) {
      const double distance = std::abs(dense[at].pan - pan_at(line, dense[at].seconds));
      if (distance > miss) std::tie(miss, farthest) = std::pair{distance, at};
    }
    if (farthest != begin) {
      ends.push_back(farthest);
      continue;
    }
    path.push_back(dense[begin = ends.back()]);
    ends.pop_back();
  }
  return path;
}

Path path_of(const Timeline& timeline, const Tracks& tracks, const Track& track) {
  std::vector<double> course(track.begin(), track.end());
  for (const double width : {2, 1}) refine(timeline, tracks, track, width, course);
  Path dense;
  for (size_t t = 0; t < course.size(); ++t) {
    const double seconds = std::round(1000 * timeline.seconds_at(static_cast<double>(t))) / 1000;
    dense.push_back({seconds, std::round(10000 * in_phase_pan_of(course[t])) / 10000 + 0.0});
  }
  double tolerance = kTolerance;
  Path path = simplified(dense, tolerance);
  while (path.size() > kMaxWaypoints / tracks.moving.size())
    path = simplified(dense, tolerance *= 2);
  return path;
}

template <class ColumnAt>
double salience_along(const Timeline& timeline, ColumnAt column_at) {
  double sum = 0;
  for (size_t t = 0; t < timeline.rows(); ++t) sum += timeline.salience(t)[column_at(t)];
  return sum;
}

// The energy at a pan goes to the sources that are heard near it, by their salience there.
void share_energy(const Timeline& timeline, const Histograms& histograms,
                  std::vector<SceneSource>& sources) {
  std::vector<double> claims(sources.size() * kInPhaseColumns, 1e-9);
  for (size_t t = 0; t < timeline.rows(); ++t) {
    std::vector<double> pans;
    pans.reserve(sources.size());
    for (const SceneSource& source : sources) {
      pans.push_back(source.path.empty()
                         ? source.pan
                         : pan_at(source.path, timeline.seconds_at(static_cast<double>(t))));
    }
    for (int column = 0; column < kInPhaseColumns; ++column) {
      const size_t j = nearest(
          pans.size(), [&](size_t k) { return std::abs(pans[k] - in_phase_pan_of(column)); });
      claims[column * sources.size() + j] += timeline.weight(t)[column];
    }
  }
  double total = 1e-30;
  for (size_t cell = 0; cell < histograms.pans.size(); ++cell) {
    const int column =
        std::clamp(static_cast<int>(cell % kColumns) - kColumnsPerPan, 0, kInPhaseColumns - 1);
    const double* claim = &claims[column * sources.size()];
    const double all = std::accumulate(claim, claim + sources.size(), 0.0);
    for (size_t j = 0; j < sources.size(); ++j)
      sources[j].share += histograms.pans[cell].energy * claim[j] / all;
    total += histograms.pans[cell].energy;
  }
  for (SceneSource& source : sources) source.share = std::min(source.share / total, 1.0);
}

}  // namespace

std::vector<SceneSource> find_moving(const Timeline& timeline, const Histograms& histograms,
                                     const std::vector<LocatedSource>& located, size_t count) {
  const simd::FlushDenormals flush;
  const Tracks tracks =
      count ? track_sources(timeline, count) : revise_sources(timeline, columns_of(located));
  if (tracks.moving.empty()) return {};
  const auto confidence = [&](auto column_at) {
    return confidence_of(salience_along(timeline, column_at) / timeline.hops(), kConfidentSalience);
  };
  // The histograms of the whole recording place a still source more exactly.
  const std::vector<LocatedSource> peaks =
      decide(histograms, kMaxSources, Polarity::kNormal).sources;
  std::vector<SceneSource> sources;
  for (const int column : tracks.still) {
    const double pan = in_phase_pan_of(column);
    const LocatedSource& peak =
        peaks[nearest(peaks.size(), [&](size_t j) { return std::abs(peaks[j].pan - pan); })];
    const bool is_peak = peak.confidence > 0 && std::abs(peak.pan - pan) < kSamePosition;
    const double sure = is_peak ? peak.confidence : confidence([&](size_t) { return column; });
    sources.push_back({{is_peak ? peak.pan : pan, 0}, 0, sure});
  }
  for (const Track& track : tracks.moving) {
    const Path path = path_of(timeline, tracks, track);
    sources.push_back(
        {{path.front().pan, 0, path}, 0, confidence([&](size_t t) { return track[t]; })});
  }
  share_energy(timeline, histograms, sources);
  std::stable_sort(sources.begin(), sources.end(),
                   [](const auto& one, const auto& other) { return one.pan < other.pan; });
  return sources;
}

bool any_moves(const Timeline& timeline, const std::vector<LocatedSource>& located) {
  return !revise_sources(timeline, columns_of(located)).moving.empty();
}

}  // namespace unpan
