#include "split/by_kind.hpp"

#include <string>
#include <utility>

#include "limits.hpp"

namespace unpan::split {

std::unique_ptr<Separator> make_separator(const std::shared_ptr<const Weights>& weights,
                                          std::vector<KindSet> stems, int rate) {
  const size_t count = stems.size(), kinds = weights->kinds.size();
  require_range("The number of stems", static_cast<double>(count), 1, static_cast<double>(kinds));
  for (const KindSet stem : stems) {
    if (stem != 0 && stem >> kinds == 0) continue;
    std::string names;
    for (const std::string& kind : weights->kinds) names += (names.empty() ? "" : ", ") + kind;
    refuse("Each stem must hold one or more of the kinds %s.", names.c_str());
  }
  Request request{weights, std::move(stems), Grid(rate)};
  const size_t bins = request.grid.bins();
  const auto make = weights->version == 1 ? make_version1_estimator : make_estimator;
  return std::make_unique<Separator>(make(std::move(request)), count, bins);
}

}  // namespace unpan::split
