#include "kernels/redress.hpp"

#include "limits.hpp"
#include "simd/complex.hpp"
#include "simd/shuffle.hpp"

namespace unpan::kernels {
namespace {

using namespace simd;

// An update is one long chain of dependent operations, so several vectors of bins run together.
constexpr size_t kTileVectors = 4;
constexpr size_t kTileBins = kTileVectors * kLanes;
using Tile = Vec[kMaxSources][kTileVectors];

// `target` is A H', and gram(i, j, v) is entry (i, j) of H H' for vector v of the tile.
template <class Gram>
void iterate(const Tile& target, Gram gram, size_t count, int iterations, Tile& weights) {
  Tile spare;
  // Updates alternate between two tiles, and the last must land in `weights`.
  auto* current = iterations % 2 ? spare : weights;
  auto* next = iterations % 2 ? weights : spare;
  for (size_t i = 0; i < count; ++i) {
    for (Vec& weight : current[i]) weight = splat(1);
  }
  for (int iteration = 0; iteration < iterations; ++iteration) {
    for (size_t i = 0; i < count; ++i) {
      Vec fit[kTileVectors];
      for (Vec& part : fit) part = splat(kTiny);
      for (size_t j = 0; j < count; ++j) {
        for (size_t v = 0; v < kTileVectors; ++v) fit[v] += gram(i, j, v) * current[j][v];
      }
      for (size_t v = 0; v < kTileVectors; ++v) {
        next[i][v] = current[i][v] * (target[i][v] * reciprocal(fit[v]));
      }
    }
    auto* previous = current;
    current = next;
    next = previous;
  }
}

void iterate(const Tile& target, const RedressProblem& problem, Tile& weights) {
  const auto gram = [values = problem.gram, count = problem.count](size_t i, size_t j, size_t) {
    return values[i * count + j];
  };
  iterate(target, gram, problem.count, problem.iterations, weights);
}

// Calls visit(v, bin) for each vector of the tile that starts within the spectrum.
template <class Visit>
UNPAN_INLINE void for_vectors(size_t first, size_t bins, Visit visit) {
  for (size_t v = 0; v < kTileVectors && first + v * kLanes < bins; ++v) {
    visit(v, first + v * kLanes);
  }
}

void store_tile(const Tile& weights, size_t count, size_t first, size_t bins, Rows rows) {
  for_vectors(first, bins, [&](size_t v, size_t bin) {
    for (size_t j = 0; j < count; ++j) store(rows.data + j * rows.stride + bin, weights[j][v]);
  });
}

UNPAN_INLINE Vec plane_column(const PlaneGains& gains, size_t c, Complex left, Complex right) {
  return quick_sqrt(norm(gains.of_right[c] * right - gains.of_left[c] * left));
}

// Adds A H' for one vector of bins. Short runs of columns keep the sums in registers.
void project(const RedressProblem& problem, const PlaneGains& gains, Complex left, Complex right,
             size_t v, Tile& target) {
  constexpr size_t kRun = 8;
  const size_t columns = problem.columns;
  const auto add_run = [&](size_t first, size_t length) {
    Vec run[kRun] = {};
    for (size_t c = 0; c < length; ++c) run[c] = plane_column(gains, first + c, left, right);
    for (size_t j = 0; j < problem.count; ++j) {
      const float* path = problem.paths + j * columns + first;
      Vec total{};
      for (size_t c = 0; c < length; ++c) total += path[c] * run[c];
      target[j][v] += total;
    }
  };
  size_t first = 0;
  for (; first + kRun <= columns; first += kRun) add_run(first, kRun);
  add_run(first, columns - first);
}

float dot(const float* a, const float* b, size_t count) {
  if (count < kLanes) return sum(load_some(a, count) * load_some(b, count));
  Vec total{};
  size_t n = 0;
  for (; n + kLanes <= count; n += kLanes) total += load(a + n) * load(b + n);
  // The last vector overlaps the one before it, and only its new lanes count.
  const size_t last = count - kLanes;
  const Ints fresh = lane_numbers() >= static_cast<float>(n - last);
  return sum(total + (fresh ? load(a + last) * load(b + last) : Vec{}));
}

}  // namespace

template <>
void redress_update(Target, const RedressProblem& problem, const float* plane, size_t bins,
                    float* weights) {
  const size_t count = problem.count;
  const size_t columns = problem.columns;
  for (size_t first = 0; first < bins; first += kTileBins) {
    const size_t rows = bins - first < kTileBins ? bins - first : kTileBins;
    Tile target = {};
    Tile solved;
    for (size_t row = 0; row < rows; ++row, plane += columns) {
      for (size_t j = 0; j < count; ++j) {
        target[j][row / kLanes][row % kLanes] = dot(plane, problem.paths + j * columns, columns);
      }
    }
    iterate(target, problem, solved);
    for (size_t row = 0; row < rows; ++row) {
      for (size_t j = 0; j < count; ++j) *weights++ = solved[j][row / kLanes][row % kLanes];
    }
  }
}

template <>
void redress_iterate(Target, const RedressProblem& problem, const PlaneGains& gains,
                     const StereoSpectrum& mix, size_t bins, Rows magnitudes) {
  for (size_t first = 0; first < bins; first += kTileBins) {
    Tile target = {};
    Tile solved;
    for_vectors(first, bins, [&](size_t v, size_t bin) {
      project(problem, gains, load(mix.left, bin), load(mix.right, bin), v, target);
    });
    iterate(target, problem, solved);
    store_tile(solved, problem.count, first, bins, magnitudes);
  }
}

template <>
void redress_iterate_complex(Target, const Frame& frame, const PlaneGains& gains, int iterations,
                             Rows magnitudes) {
  const size_t count = frame.count;
  for (size_t first = 0; first < frame.bins; first += kTileBins) {
    Tile target = {};
    Tile solved;
    Tile gram[kMaxSources];  // only the lower triangle is filled
    __builtin_memset(gram, 0, count * sizeof(Tile));
    for_vectors(first, frame.bins, [&](size_t v, size_t bin) {
      const Complex left = load(frame.mix.left, bin);
      const Complex right = load(frame.mix.right, bin);
      for (size_t c = 0; c < gains.columns; ++c) {
        const Vec plane = plane_column(gains, c, left, right);
        Vec paths[kMaxSources];
        for (size_t i = 0; i < count; ++i) {
          const Steering& source = frame.sources[i];
          paths[i] = plane_column(gains, c, {splat(source.left), Vec{}},
                                  source.right * load(source.turn, bin));
          target[i][v] += plane * paths[i];
          for (size_t j = 0; j <= i; ++j) gram[i][j][v] += paths[i] * paths[j];
        }
      }
    });
    const auto entry = [&](size_t i, size_t j, size_t v) {
      return j <= i ? gram[i][j][v] : gram[j][i][v];
    };
    iterate(target, entry, count, iterations, solved);
    store_tile(solved, count, first, frame.bins, magnitudes);
  }
}

}  // namespace unpan::kernels
