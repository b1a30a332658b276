#pragma once

#include <optional>

#include "dsp/buffer.hpp"
#include "kernels/redress_lookup.hpp"
#include "methods/redress_problem.hpp"

namespace unpan {

// The iteration's answers on a grid of all possible bins, fine enough to interpolate.
class RedressTable {
 public:
  // Empty where no table of reasonable size follows the iteration, as with very few steps.
  static std::optional<RedressTable> fit(const RedressProblem& problem, const PlaneAxis& axis);

  kernels::RedressGrid grid() const { return {nodes_.data(), u_cells_, v_cells_, count_}; }

 private:
  RedressTable(const RedressProblem& problem, const PlaneAxis& axis, size_t u_cells,
               size_t v_cells);

  size_t index(size_t source, size_t row, size_t column) const;

  struct Errors {
    double along_u = 0, along_v = 0;
  };
  Errors interpolation_errors() const;

  size_t u_cells_, v_cells_, count_;
  Buffer nodes_;
};

}  // namespace unpan
