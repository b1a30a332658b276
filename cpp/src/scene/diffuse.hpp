// Sound that lies at none of the sources: reverberation, and instruments as wide as the field.
#pragma once

#include <vector>

#include "locate/decision.hpp"
#include "locate/histograms.hpp"

namespace unpan {

// From 0, for sources that are dry points, to nearly 1: the soft mask's share in pairwise.
double diffuseness(const Histograms& histograms, const Finding& finding);

// The sources of a diffuse recording, and one more on each side that has sound but none.
std::vector<LocatedSource> with_sides(const Histograms& histograms, const Finding& finding);

}  // namespace unpan
