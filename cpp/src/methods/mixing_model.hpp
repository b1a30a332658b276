#pragma once

#include <cstddef>
#include <vector>

#include "dsp/buffer.hpp"
#include "methods/source.hpp"
#include "simd/spectrum.hpp"

namespace unpan {

// The pan law. Its `turn` points nowhere.
Steering undelayed_steering(double pan);

// Where the sources are, in the terms of one size of frame.
class MixingModel {
 public:
  MixingModel(std::vector<Source> sources, int rate, size_t bins);
  MixingModel(const MixingModel&) = delete;
  MixingModel& operator=(const MixingModel&) = delete;

  int rate() const { return rate_; }
  size_t bins() const { return bins_; }
  size_t fft_size() const { return 2 * (bins_ - 1); }
  double bin_hz() const { return rate_ / static_cast<double>(fft_size()); }

  size_t count() const { return sources_.size(); }
  const std::vector<Source>& sources() const { return sources_; }
  const std::vector<Steering>& steering() const { return steering_; }
  bool delayed() const;
  bool moves() const { return moves_; }
  // The steering of each source at one time. Allocates nothing.
  void steer_at(double seconds, Steering* out) const;

  // Allocates nothing. It suits only methods that read the positions anew in each frame.
  void set_pan(size_t j, double pan);

 private:
  std::vector<Source> sources_;
  int rate_;
  size_t bins_;
  bool moves_ = false;
  Buffer turns_;
  std::vector<Steering> steering_;
};

}  // namespace unpan
