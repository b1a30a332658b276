// From a frame's spectrum to its stems by kind.
#pragma once

#include <memory>
#include <vector>

#include "engine/separator.hpp"
#include "split/grid.hpp"
#include "split/weights.hpp"

namespace unpan::split {

// The kinds that make up one stem: bit k stands for kind k of the weights.
using KindSet = unsigned;

// Its frames are those of framing_at(rate).
std::unique_ptr<Separator> make_separator(const std::shared_ptr<const Weights>& weights,
                                          std::vector<KindSet> stems, int rate);

// What the estimator of each version of the network is made from.
struct Request {
  std::shared_ptr<const Weights> weights;
  std::vector<KindSet> stems;
  Grid grid;
};

std::unique_ptr<Estimator> make_estimator(Request request);
std::unique_ptr<Estimator> make_version1_estimator(Request request);

}  // namespace unpan::split
