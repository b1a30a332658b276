// Finds the sources of a recording of any length, in constant memory.
#pragma once

#include <cstddef>
#include <vector>

#include "locate/decision.hpp"
#include "locate/histograms.hpp"
#include "locate/vote_counter.hpp"

namespace unpan {

// Bad arguments throw std::invalid_argument.
class Locator {
 public:
  // Delays of up to `max_delay` samples either way are sought. A fine timeline needs `every_hop`.
  Locator(int rate, double max_delay, bool every_hop = false);

  // Blocks may have any length: the result does not depend on how the recording is cut.
  // A block with NaN, infinity or a huge sample is refused, and only a part before it counts.
  void add(const float* interleaved, size_t frames, Timeline* timeline = nullptr);

  // Both speak of all that was added so far, and more may follow.
  Histograms histograms() const;
  // The sources from left to right; `count` is 0 if unknown. `decide` also gives the state.
  std::vector<LocatedSource> find(size_t count) const {
    return decide(histograms(), count).sources;
  }

 private:
  ptrdiff_t count_frame(const float* frame, Timeline* timeline);  // returns the hop to the next

  Histograms histograms_;
  VoteCounter counter_;
  std::vector<float> pending_;  // the beginning of the next frame
  size_t overlapping_frames_;
  size_t frames_ = 0, start_ = 0;  // so far, and the sample at which the next begins
};

}  // namespace unpan
