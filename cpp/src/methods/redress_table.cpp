#include "methods/redress_table.hpp"

#include <algorithm>
#include <cmath>

#include "simd/denormals.hpp"

namespace unpan {
namespace {

using kernels::kSourcesPerNode;

// The worst error allowed along either axis, as a share of the bin's magnitude. It keeps even a
// stem 20 dB under the others within 50 dB of the iteration.
constexpr double kTolerance = 3e-4;

constexpr size_t kFirstUCells = 128;
constexpr size_t kFirstVCells = 32;
constexpr size_t kMaxNodes = size_t{1} << 20;

// A bin that lies at (u, v) and has q = 1, in the terms of kernels/redress_lookup.hpp.
void place_bin(double u, double v, const StereoSpectrum& mix, size_t bin) {
  const double side = u <= 2 ? u - 1 : 3 - u;
  const double y = (1 - v) * side;
  const double x = (1 - v) * (1 - std::abs(side)) * (u <= 2 ? 1 : -1);
  const double louder = std::sqrt((std::sqrt(x * x + y * y + v * v) + std::abs(x)) / 2);
  const Spectrum loud = x >= 0 ? mix.left : mix.right;
  const Spectrum quiet = x >= 0 ? mix.right : mix.left;
  loud.re[bin] = static_cast<float>(louder);
  loud.im[bin] = 0;
  quiet.re[bin] = static_cast<float>(y / (2 * louder));
  quiet.im[bin] = static_cast<float>(v / (2 * louder));
}

// The error of linear interpolation falls with the square of the number of cells. A multiple of
// four puts the octahedron's edges, where F has a kink, on the grid.
size_t refined(size_t cells, double error) {
  if (error <= kTolerance) return cells;
  const double factor = std::min(1.15 * std::sqrt(error / kTolerance), 8.0);
  return 4 * static_cast<size_t>(std::ceil(static_cast<double>(cells) * factor / 4));
}

double ratio(size_t a, size_t b) { return static_cast<double>(a) / static_cast<double>(b); }

}  // namespace

std::optional<RedressTable> RedressTable::fit(const RedressProblem& problem,
                                              const PlaneAxis& axis) {
  size_t u_cells = kFirstUCells;
  size_t v_cells = kFirstVCells;
  while ((u_cells + 1) * (v_cells + 1) <= kMaxNodes) {
    RedressTable table(problem, axis, u_cells, v_cells);
    const Errors errors = table.interpolation_errors();
    if (std::max(errors.along_u, errors.along_v) <= kTolerance) return table;
    u_cells = refined(u_cells, errors.along_u);
    v_cells = refined(v_cells, errors.along_v);
  }
  return std::nullopt;
}

RedressTable::RedressTable(const RedressProblem& problem, const PlaneAxis& axis, size_t u_cells,
                           size_t v_cells)
    : u_cells_(u_cells), v_cells_(v_cells), count_(problem.view().count) {
  const size_t groups = (count_ + kSourcesPerNode - 1) / kSourcesPerNode;
  nodes_.resize(index(groups * kSourcesPerNode, 0, 0));
  const StereoSpectra bins(1, u_cells);
  const size_t stride = padded(u_cells);
  Buffer solved(count_ * stride);
  for (size_t row = 0; row <= v_cells; ++row) {
    for (size_t column = 0; column < u_cells; ++column) {
      place_bin(4 * ratio(column, u_cells), ratio(row, v_cells), bins[0], column);
    }
    simd::dispatch_flushed([&](auto isa) {
      kernels::redress_iterate(isa, problem.view(), axis.gains(), bins[0], u_cells,
                               {solved.data(), stride});
    });
    for (size_t j = 0; j < count_; ++j) {
      for (size_t column = 0; column < u_cells; ++column) {
        nodes_[index(j, row, column)] = solved[j * stride + column];
      }
      nodes_[index(j, row, u_cells)] = solved[j * stride];  // longitude comes full circle
    }
  }
}

size_t RedressTable::index(size_t source, size_t row, size_t column) const {
  const size_t node = (source / kSourcesPerNode * (v_cells_ + 1) + row) * (u_cells_ + 1) + column;
  return node * kSourcesPerNode + source % kSourcesPerNode;
}

// In the middle of a cell, the error is about an eighth of the second difference.
RedressTable::Errors RedressTable::interpolation_errors() const {
  const size_t row_floats = index(0, 1, 0);
  const auto error = [](const float* node, size_t step) {
    return std::abs(double{*(node - step)} - 2 * *node + node[step]) / 8;
  };
  Errors worst;
  for (size_t j = 0; j < count_; ++j) {
    for (size_t row = 0; row < v_cells_; ++row) {
      const float* node = &nodes_[index(j, row, 0)];
      for (size_t column = 0, to_edge = 0; column < u_cells_; ++column, node += kSourcesPerNode) {
        if (to_edge > 0) worst.along_u = std::max(worst.along_u, error(node, kSourcesPerNode));
        if (row > 0) worst.along_v = std::max(worst.along_v, error(node, row_floats));
        to_edge = (to_edge > 0 ? to_edge : u_cells_ / 4) - 1;
      }
    }
  }
  return worst;
}

}  // namespace unpan
