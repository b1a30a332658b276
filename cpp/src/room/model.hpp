// The talkers' responses in the course of a fit, with who speaks when.
#pragma once

#include <cstddef>
#include <vector>

#include "dsp/buffer.hpp"
#include "kernels/room_fit.hpp"
#include "room/grouping.hpp"
#include "room/sample.hpp"

namespace unpan::room {

using kernels::Point;

// Which frequencies share their priors. The more that do, the less free each is to swap talkers.
enum class Priors { kShared, kByBand, kEqual };

class Model {
 public:
  // It covers the lowest `bins` of the sample, which must outlive it.
  Model(const Sample& sample, size_t bins, size_t count, const Groups& groups);

  const Sample& sample() const { return *sample_; }
  size_t count() const { return count_; }
  size_t bins() const { return bins_; }
  const Point& response(size_t bin, size_t talker) const {
    return responses_[bin * count_ + talker];
  }
  double likelihood() const { return likelihood_; }  // in the last round, as a mean logarithm

  // Rounds of EM in which each bin has one talker.
  void fit_mixture(Priors priors, int rounds);
  // Puts the talkers of each frequency in the order in which they speak when the others' do.
  void align(Priors priors);
  // Covers more bins, whose talkers are taken to speak when those of the highest so far do.
  void extend(size_t bins);
  // Rounds in which all talkers share each bin, which sharpen responses that overlap has blurred.
  void fit_full_rank(int rounds);

  // Each talker's share of the sample's energy.
  std::vector<double> shares() const;
  // Each talker's share of the bins, however loud.
  std::vector<double> presence() const;

 private:
  size_t bands() const { return bins_ / kernels::kRoomBand; }
  Rows rows_of(Buffer& values, size_t band) const {
    return {&values[band * count_ * sample_->stride()], sample_->stride()};
  }
  kernels::RoomBin at(size_t bin) const {
    return {sample_->at(bin), sample_->stride(), &responses_[bin * count_], count_};
  }
  void mixture_round(size_t first_band);
  void set_priors(Priors priors);
  void fit_full_rank(size_t band, int rounds);

  const Sample* sample_;
  size_t bins_, count_;
  std::vector<Point> responses_;  // [bin][talker]
  Buffer priors_, activity_;      // [band][talker][frame]
  double likelihood_ = 0;
};

}  // namespace unpan::room
