// The fixed parts of the Redress programme: the plane's gains, and the sources' trajectories.
#pragma once

#include <cstddef>
#include <vector>

#include "dsp/buffer.hpp"
#include "kernels/plane.hpp"
#include "kernels/redress.hpp"

namespace unpan {

class PlaneAxis {
 public:
  explicit PlaneAxis(int steps);

  size_t columns() const { return columns_; }
  kernels::PlaneGains gains() const { return {of_left_.data(), of_right_.data(), columns_}; }

  // A source's trajectory is the plane of its own gains. Returns [sources][columns].
  std::vector<float> trajectories(const std::vector<Steering>& sources) const;

 private:
  size_t columns_;
  Buffer of_left_, of_right_;
};

class RedressProblem {
 public:
  RedressProblem(std::vector<float> paths, size_t count, int iterations);  // [count][columns]

  kernels::RedressProblem view() const {
    return {paths_.data(), gram_.data(), count_, paths_.size() / count_, iterations_};
  }

 private:
  std::vector<float> paths_, gram_;
  size_t count_;
  int iterations_;
};

}  // namespace unpan
