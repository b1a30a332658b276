// The table of methods. A new method is a kernel, an Estimator that calls it, and a row here.
#pragma once

#include <memory>
#include <string_view>

#include "methods/estimator.hpp"
#include "methods/mixing_model.hpp"
#include "methods/options.hpp"

namespace unpan {

using MakeEstimator = std::unique_ptr<Estimator>(const MixingModel&, const Options&);

struct Method {
  std::string_view name;
  MakeEstimator* make;
  bool takes_delays;
  bool needs_neighbours;  // it shares the mix out, so a lone source gets imagined neighbours
};

const Method& find_method(std::string_view name);

MakeEstimator make_adress, make_redress, make_redress_complex, make_sigmoid, make_adjustment,
    make_duet, make_pairwise, make_learned;

}  // namespace unpan
