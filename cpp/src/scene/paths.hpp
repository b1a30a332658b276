// From tracks, which are only as fine as a timeline's columns, to sources with smooth paths.
#pragma once

#include <cstddef>
#include <vector>

#include "locate/histograms.hpp"
#include "locate/timeline.hpp"
#include "scene/scene.hpp"

namespace unpan {

// All the sources, from left to right by where they start, or none if none moves. `located` are
// those that the histograms gave for this count, which is 0 if unknown.
std::vector<SceneSource> find_moving(const Timeline& timeline, const Histograms& histograms,
                                     const std::vector<LocatedSource>& located, size_t count);

bool any_moves(const Timeline& timeline, const std::vector<LocatedSource>& located);

}  // namespace unpan
