#include "split/aligner.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "dsp/constants.hpp"
#include "kernels/split_cues.hpp"

namespace unpan::split {
namespace {

// To be corrected, a fault must get this many times the votes for none, and a share of all votes.
constexpr float kAdvantage = 1.15F;
constexpr float kQuorum = 0.03F * kVotingBands * kBandCells * kVoteFrames;

Buffer turns_at_each_lag() {
  Buffer turns(2 * kVotingBands * kLags);
  size_t band = 0, first = 0;
  for (const CellRun& run : kCellRuns) {
    const size_t width = run.width * kBandCells;
    for (size_t n = 0; n < run.cells / kBandCells && band < kVotingBands; ++n, ++band) {
      const double centre = static_cast<double>(first) + static_cast<double>(width - 1) / 2;
      for (size_t lag = 0; lag < kLags; ++lag) {
        const double angle = 2 * kPi / kGridFrame * centre * static_cast<double>(lag) * kLagStep;
        turns[band * kLags + lag] = static_cast<float>(std::cos(angle));
        turns[(kVotingBands + band) * kLags + lag] = static_cast<float>(std::sin(angle));
      }
      first += width;
    }
  }
  return turns;
}

}  // namespace

Aligner::Aligner(const Grid& grid, size_t lookahead, size_t& size)
    : bins_(grid.bins()),
      bin_width_(1 / grid.step()),
      lag_turns_(turns_at_each_lag()),
      votes_(size, kBands, 2, 1, kVoteFrames),
      faults_(size, 2, 1, 1, lookahead + 1),
      scratch_(size, kCells, 3),
      turns_(size, std::max(bins_, kGridBins), 2) {}

void Aligner::align(const StereoSpectrum& on_grid, Moment at) const {
  Spectrum votes[kVoteFrames];
  for (size_t age = 0; age < kVoteFrames; ++age) votes[age] = two_rows(at(votes_, age), 0);
  float scores[2 * kLags];
  simd::dispatch([&](auto isa) {
    kernels::vote_on_phase(isa, on_grid, at(scratch_), votes[0]);
    kernels::score_lags(isa, votes, lag_turns_.data(), scores);
  });
  const Fault fault = judge(scores);
  at(faults_).data[0] = fault.sign;
  at(faults_).data[1] = fault.lag;
  if (!fault) return;
  const Spectrum turns = fill_turns(fault, 1, kGridBins, at);
  simd::dispatch([&](auto isa) { kernels::turn_bins(isa, on_grid.right, turns); });
}

Spectrum Aligner::turns(Moment at) const {
  const Fault fault{at(faults_).data[0], at(faults_).data[1]};
  return fault ? fill_turns(fault, bin_width_, bins_, at) : Spectrum{};
}

Aligner::Fault Aligner::judge(const float* scores) {
  const auto weaker = [](float a, float b) { return std::abs(a) < std::abs(b); };
  const auto best =
      static_cast<size_t>(std::max_element(scores, scores + 2 * kLags, weaker) - scores);
  if (std::abs(scores[best]) <= kAdvantage * std::abs(scores[0]) + kQuorum) {
    return {scores[0] < -kQuorum ? -1.0F : 1.0F, 0};
  }
  const float lag = static_cast<float>(best % kLags) * kLagStep;
  return {std::copysign(1.0F, scores[best]), best < kLags ? lag : -lag};
}

Spectrum Aligner::fill_turns(Fault fault, double bin_width, size_t bins, Moment at) const {
  const Spectrum turns = two_rows(at(turns_), 0);
  const std::complex<double> step = std::polar(1.0, 2 * kPi / kGridFrame * bin_width * fault.lag);
  double re = fault.sign, im = 0;
  for (size_t k = 0; k < bins; ++k) {
    turns.re[k] = static_cast<float>(re);
    turns.im[k] = static_cast<float>(im);
    const double next = re * step.real() - im * step.imag();
    im = re * step.imag() + im * step.real();
    re = next;
  }
  return turns;
}

}  // namespace unpan::split
