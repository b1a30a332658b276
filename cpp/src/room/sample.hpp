// The frames of a recording that a room is fitted on. Their number is bounded, however long it is.
#pragma once

#include <cstddef>
#include <vector>

#include "dsp/buffer.hpp"
#include "dsp/framing.hpp"

namespace unpan::room {

// For each frequency, four rows along time: the power over that of the noise, and the direction.
class Sample {
 public:
  Sample(size_t bins, size_t frames, double bin_hz)
      : bins_(bins), frames_(frames), bin_hz_(bin_hz), noise_(bins), values_(bins * 4 * stride()) {}

  size_t bins() const { return bins_; }  // whole bands
  size_t frames() const { return frames_; }
  size_t stride() const { return padded(frames_); }  // the frames beyond are silent
  double bin_hz() const { return bin_hz_; }
  size_t bins_below(double hz) const;  // whole bands too

  // Kernels take only mutable rows.
  Rows at(size_t bin) const { return {const_cast<float*>(&values_[bin * 4 * stride()]), stride()}; }
  float noise(size_t bin) const { return noise_[bin]; }
  void divide_by_noise(const std::vector<float>& noise);

 private:
  size_t bins_, frames_;
  double bin_hz_;
  std::vector<float> noise_;
  Buffer values_;
};

// Keeps the stretches of about a second that differ most in where their sound comes from. So a
// talker who speaks seldom, or late, has as much room in the sample as one who never stops.
class Sampler {
 public:
  explicit Sampler(int rate);

  void add(const float* interleaved, size_t length);
  // Ends the recording, and gives up the stretches.
  Sample finish();

 private:
  struct Stretch {
    std::vector<Buffer> frames;  // each has the rows of bin_directions
    std::vector<double> levels;  // of each frame
    double level = 0;            // of the loudest
    // The mean direction of some bins in each half. Their noise is independent, so the product of
    // the two halves' differences from another stretch is a squared distance with no bias.
    std::vector<float> halves[2];
    std::vector<float> distances;  // to each stretch that is kept
  };

  void add_frame();
  void keep_stretch();
  void describe(Stretch& stretch) const;
  size_t most_dispensable() const;
  std::vector<float> noise_floor() const;
  double speech_threshold() const;

  Framing framing_;
  Fft fft_;
  StereoSpectra spectrum_;
  double bin_hz_;
  size_t bins_;
  std::vector<float> pending_;  // the beginning of the next frame
  Stretch current_;
  std::vector<Stretch> kept_;
};

}  // namespace unpan::room
