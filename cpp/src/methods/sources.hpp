// Which sources a method can be given, and which it then works with.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "limits.hpp"
#include "methods/mixing_model.hpp"
#include "methods/options.hpp"

namespace unpan {

// A lone source, and then its imagined neighbours in pairs. A narrower span has more of them.
struct Ladder {
  double pans[kMaxSources];
  size_t count;
};
Ladder neighbour_ladder(double pan, double span);  // the span must be within its limits

bool in_a_room(const std::vector<Source>& sources);

// The index of the first source that cannot be told from a later one.
std::optional<size_t> find_shared_position(const std::vector<Source>& sources);

// The sources, then any imagined neighbours. Throws std::invalid_argument if they do not suit the
// options or a frame of so many bins.
std::vector<Source> modelled_sources(const Options& options, std::vector<Source> sources,
                                     size_t bins);

}  // namespace unpan
