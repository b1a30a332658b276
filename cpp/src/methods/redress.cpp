// Redress (de Fréin 2020) and its two forms for delays (Bagchi and de Fréin 2022).
#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "kernels/spectral.hpp"
#include "limits.hpp"
#include "methods/methods.hpp"
#include "methods/redress_problem.hpp"
#include "methods/redress_table.hpp"

namespace unpan {
namespace {

// The sources' magnitudes, a second set for when only one of a solution is kept, and one channel.
Traits redress_traits(const MixingModel& mixing) {
  Traits traits;
  traits.workspace = (2 * mixing.count() + 2) * padded(mixing.bins());
  return traits;
}

double median_delay(const MixingModel& mixing) {
  std::vector<double> delays;
  delays.reserve(mixing.count());
  for (const Source& source : mixing.sources()) delays.push_back(source.delay);
  std::sort(delays.begin(), delays.end());
  return (delays[(delays.size() - 1) / 2] + delays[delays.size() / 2]) / 2;
}

void require_distinct_pans(const std::vector<Source>& sources) {
  for (auto one = sources.begin(); one != sources.end(); ++one) {
    const auto same = [&](const Source& other) {
      return std::abs(one->pan - other.pan) < kMinDistance;
    };
    require(std::none_of(sources.begin(), one, same),
            "Cancelling one delay cannot part two sources at one pan: use pairwise or duet.");
  }
}

// Cancels a delay, if there is one, and solves with the trajectories of undelayed sources.
class Redress : public Estimator {
 public:
  Redress(const MixingModel& mixing, const Options& options)
      : Estimator(redress_traits(mixing)),
        axis_(options.whole("steps")),
        problem_(axis_.trajectories(mixing.steering()), mixing.count(),
                 options.whole("iterations")),
        table_(options.choice("solver") == "table" ? RedressTable::fit(problem_, axis_)
                                                   : std::nullopt),
        median_({{0, median_delay(mixing)}}, mixing.rate(), mixing.bins()),
        cancel_own_(options.choice("cancel") == "own" && mixing.delayed()) {}

  void estimate(const Frame& frame, const StereoSpectrum&, float* workspace) const override {
    const size_t row = padded(frame.bins);
    const Spectrum spare{workspace, workspace + row};
    const Rows magnitudes{workspace + 2 * row, row};
    if (cancel_own_) {
      const Rows all{magnitudes.data + frame.count * row, row};
      for (size_t j = 0; j < frame.count; ++j) {
        solve(frame, frame.sources[j], spare, all);
        std::copy_n(all.data + j * row, row, magnitudes.data + j * row);
      }
    } else {
      solve(frame, median_.steering()[0], spare, magnitudes);
    }
    simd::dispatch([&](auto isa) { kernels::add_mixture_phase(isa, frame, magnitudes); });
  }

 private:
  void solve(const Frame& frame, const Steering& cancelled, Spectrum spare, Rows magnitudes) const {
    simd::dispatch([&](auto isa) {
      StereoSpectrum mix = frame.mix;
      if (cancelled.delayed) {
        kernels::cancel_delay(isa, mix.right, cancelled, frame.bins, spare);
        mix.right = spare;
      }
      if (table_) {
        kernels::redress_lookup(isa, table_->grid(), mix, frame.bins, magnitudes);
      } else {
        kernels::redress_iterate(isa, problem_.view(), axis_.gains(), mix, frame.bins, magnitudes);
      }
    });
  }

  PlaneAxis axis_;
  RedressProblem problem_;
  std::optional<RedressTable> table_;
  MixingModel median_;
  bool cancel_own_;
};

// The trajectories differ from bin to bin, so no one table can serve.
class ComplexRedress : public Estimator {
 public:
  ComplexRedress(const MixingModel& mixing, const Options& options)
      : Estimator(redress_traits(mixing)),
        axis_(options.whole("steps")),
        iterations_(options.whole("iterations")) {}

  void estimate(const Frame& frame, const StereoSpectrum&, float* workspace) const override {
    const Rows magnitudes{workspace, padded(frame.bins)};
    simd::dispatch([&](auto isa) {
      kernels::redress_iterate_complex(isa, frame, axis_.gains(), iterations_, magnitudes);
      kernels::add_mixture_phase(isa, frame, magnitudes);
    });
  }

 private:
  PlaneAxis axis_;
  int iterations_;
};

}  // namespace

std::unique_ptr<Estimator> make_redress(const MixingModel& mixing, const Options& options) {
  if (options.choice("cancel") == "median") require_distinct_pans(mixing.sources());
  return std::make_unique<Redress>(mixing, options);
}

std::unique_ptr<Estimator> make_redress_complex(const MixingModel& mixing, const Options& options) {
  if (!mixing.delayed()) return make_redress(mixing, options);
  return std::make_unique<ComplexRedress>(mixing, options);
}

}  // namespace unpan
