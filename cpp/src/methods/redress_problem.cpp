#include "methods/redress_problem.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "limits.hpp"

namespace unpan {
namespace {

size_t columns_for(int steps) {
  require_range("steps", steps, 1, kMaxSteps);
  return 2 * static_cast<size_t>(steps) + 1;
}

}  // namespace

PlaneAxis::PlaneAxis(int steps)
    : columns_(columns_for(steps)), of_left_(padded(columns_)), of_right_(padded(columns_)) {
  for (size_t c = 0; c < columns_; ++c) {
    of_left_[c] = std::min(static_cast<float>(c) / static_cast<float>(steps), 1.0F);
    of_right_[columns_ - 1 - c] = of_left_[c];
  }
}

std::vector<float> PlaneAxis::trajectories(const std::vector<Steering>& sources) const {
  std::vector<float> paths(sources.size() * columns_);
  for (size_t j = 0; j < sources.size(); ++j) {
    const float left[] = {sources[j].left, 0};
    const float right[] = {sources[j].right, 0};
    simd::dispatch([&](auto isa) {
      kernels::azimuth_plane(isa, gains(), left, right, 1, &paths[j * columns_]);
    });
  }
  return paths;
}

RedressProblem::RedressProblem(std::vector<float> paths, size_t count, int iterations)
    : paths_(std::move(paths)), count_(count), iterations_(iterations) {
  require_range("The number of sources", static_cast<double>(count), 1, kMaxSources);
  require_range("iterations", iterations, 1, kMaxIterations);
  const size_t columns = paths_.size() / count;
  const auto product = [](double a, double b) { return a * b; };
  for (size_t i = 0; i < count; ++i) {
    const float* row = paths_.data() + i * columns;
    for (size_t j = 0; j < count; ++j) {
      const float* other = paths_.data() + j * columns;
      gram_.push_back(static_cast<float>(
          std::inner_product(row, row + columns, other, 0.0, std::plus<>(), product)));
    }
  }
}

}  // namespace unpan
