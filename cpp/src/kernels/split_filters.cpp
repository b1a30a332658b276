#include "kernels/split_cells.hpp"
#include "kernels/split_cues.hpp"
#include "kernels/split_kinds.hpp"
#include "kernels/split_positions.hpp"
#include "simd/complex.hpp"

namespace unpan::kernels {
namespace {

using namespace split;

constexpr float kLeastShare = 1e-3F;  // the first stage cannot rule a kind out
constexpr float kMostFocus = 6;
constexpr float kLongest = 0.998F;  // no position is quite a point, so covariances can be inverted

enum Control { kLevel, kFocus, kPull };

using Directions = Direction[kMaxKinds];

UNPAN_INLINE Direction mean(const Kinds& shares, const Directions& positions, size_t kinds) {
  Direction total{};
  for (size_t k = 0; k < kinds; ++k) total = total + shares[k] * positions[k];
  return total;
}

// Each kind's share of the cell's power, and its position there.
UNPAN_INLINE void refine(const FilterInputs& in, size_t band, Kinds& shares,
                         Directions& positions) {
  const size_t kinds = in.kinds;
  const auto at = [&](Rows rows, size_t index) { return load(row(rows, index) + band); };
  const auto control = [&](Control n, size_t k) { return bounded(at(in.controls, n * kinds + k)); };
  Vec total{};
  for (size_t k = 0; k < kinds; ++k) {
    const Vec first = share_from_cue(at(in.cell_cues, kCues + k));
    total += shares[k] = exp(control(kLevel, k)) * (first + kLeastShare);
    positions[k] = {at(in.band_cues, k), at(in.band_cues, kinds + k)};
  }
  for (size_t k = 0; k < kinds; ++k) shares[k] /= total;
  const Direction own{at(in.cells, kBalance), at(in.cells, kCoherence)};
  const Direction unexplained = own - mean(shares, positions, kinds);
  for (size_t k = 0; k < kinds; ++k) {
    const Vec focus = exp(clamp(control(kFocus, k), -kMostFocus, kMostFocus));
    const Direction q = focus * (positions[k] + (0.5F * control(kPull, k)) * unexplained);
    positions[k] = (kLongest / sqrt(distance(positions[k], positions[k]) + dot(q, q))) * q;
  }
}

}  // namespace

template <>
void design_filters(Target, const FilterInputs& in, Rows terms) {
  for (size_t band = 0; band < kBands; band += kLanes) {
    Kinds shares;
    Directions positions;
    refine(in, band, shares, positions);
    const Direction middle = mean(shares, positions, in.kinds);
    store(row(terms, 0) + band, middle.balance);
    store(row(terms, 1) + band, middle.coherence);
    for (size_t j = 0; j < in.stem_count; ++j) {
      Vec share{};
      Direction away{};
      for (size_t k = 0; k < in.kinds; ++k) {
        if (!(in.stems[j] >> k & 1)) continue;
        share += shares[k];
        away = away + shares[k] * (positions[k] - middle);
      }
      float* first = row(terms, kMixTerms + j * kStemTerms) + band;
      store(first, share);
      store(first + terms.stride, away.balance);
      store(first + 2 * terms.stride, away.coherence);
    }
  }
}

template <>
void terms_by_cell(Target, Rows terms, size_t count, Rows out) {
  for (size_t n = 0; n < count; ++n) {
    bands_to_cells({row(terms, n), count * terms.stride}, row(out, n));
  }
}

template <>
void apply_filters(Target, const CellFilters& filters, const Frame& frame) {
  const Spectrum turns = filters.turns;
  for (size_t bin = 0; bin < frame.bins; bin += kLanes) {
    const auto term = [&](size_t n) {
      return load_spread(row(filters.terms, n), filters.cells + bin);
    };
    const Complex left = load(frame.mix.left, bin);
    Complex right = load(frame.mix.right, bin);
    if (turns.re) right = right * load(turns, bin);
    const Vec m0 = term(0), m1 = term(1), per_determinant = 1 / (1 - m0 * m0 - m1 * m1);
    const Complex z0 = per_determinant * ((1 - m0) * left - m1 * right);
    const Complex z1 = per_determinant * ((1 + m0) * right - m1 * left);
    for (size_t j = 0, n = kMixTerms; j < frame.count; ++j, n += kStemTerms) {
      const Vec v = term(n), d0 = term(n + 1), d1 = term(n + 2);
      const Complex own_right = v * right + d1 * z0 - d0 * z1;
      store(frame.stems[j].left, bin, v * left + d0 * z0 + d1 * z1);
      store(frame.stems[j].right, bin, turns.re ? own_right * conj(load(turns, bin)) : own_right);
    }
  }
}

}  // namespace unpan::kernels
