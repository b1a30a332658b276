// The table of methods. A new method is a kernel, an Estimator that calls it, and a row here.
#pragma once

#include <memory>
#include <string>

#include "methods/estimator.hpp"
#include "methods/mixing_model.hpp"
#include "methods/options.hpp"

namespace unpan {

using MakeEstimator = std::unique_ptr<Estimator>(const MixingModel&, const Options&);

struct Method {
  const char* name;
  MakeEstimator* make;
  bool sums_to_mix;        // its stems do, given two or more sources
  bool needs_neighbours;   // it shares each bin out, so a lone source gets imagined neighbours
  bool follows_paths;      // it reads the pans anew in each frame
  const char* for_delays;  // what to use for delayed sources; null if this method takes them

  bool takes_delays() const { return for_delays == nullptr; }
  void check_suits(bool room, bool moving) const;  // throws std::invalid_argument
};

const Method& find_method(const std::string& name);

MakeEstimator make_adress, make_redress, make_redress_complex, make_sigmoid, make_adjustment,
    make_duet, make_pairwise, make_learned;

// It takes the place of the default method where the sources have responses.
MakeEstimator make_room_filter;

}  // namespace unpan
