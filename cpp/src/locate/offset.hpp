// Finding a delay that is common to every source, by GCC-PHAT (Knapp and Carter 1976).
//
// Whitened and summed over time, the cross-spectrum transforms to a peak at each source's delay. A
// channel offset leaves one peak, away from zero. Spaced microphones leave several.
#pragma once

#include <cstddef>
#include <vector>

namespace unpan {

struct PhaseFinding {
  double offset = 0;             // samples by which the right channel is late
  bool seems_a_room = false;     // the channels are two microphones in one
  bool has_no_polarity = false;  // their phases differ too much for either to count as inverted
};

// Keeps a few long frames, evenly spread over a recording of any length.
class OffsetFinder {
 public:
  explicit OffsetFinder(int rate);

  void add(const float* interleaved, size_t length);

  // A delay within `max_delay` is no offset.
  PhaseFinding find(double max_delay) const;

 private:
  using Samples = std::vector<float>;

  void keep_pending();

  int rate_;
  size_t size_;
  std::vector<Samples> frames_;
  Samples pending_;  // the beginning of the next frame
  size_t step_;      // samples from one kept frame to the next
  size_t skip_ = 0;  // samples to go before the next begins
};

}  // namespace unpan
