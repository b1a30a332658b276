// A right channel that is late or inverted as a whole, undone and done again.
#pragma once

#include <cstddef>
#include <vector>

#include "dsp/history.hpp"

namespace unpan {

// How the right channel of a recording differs from that of the mix it was made from.
struct Alignment {
  double offset = 0;  // samples by which it is late
  bool inverted = false;

  explicit operator bool() const { return offset != 0 || inverted; }
  // The alignment whose correction puts this one back.
  Alignment opposite() const { return {-offset, inverted}; }
  // How far from a sample its correction looks, either way.
  size_t reach() const;
};

// The longest offset that is sought or taken, in samples.
int max_offset(int rate);
void check_offset(double offset, int rate);

// The filter that corrects an alignment. Audio is interleaved.
class AlignmentFilter {
 public:
  explicit AlignmentFilter(const Alignment& alignment);

  size_t reach() const { return reach_; }
  // `from` holds reach() more samples at each end than the `length` that `out` receives.
  void apply(const float* from, size_t length, float* out) const;
  // Samples [begin, end) of a whole recording, which is silent outside itself.
  void apply(const float* audio, size_t length, ptrdiff_t begin, ptrdiff_t end, float* out) const;

 private:
  size_t reach_, first_tap_;
  std::vector<float> taps_;
};

// The same, block by block and reach() samples late. Only the constructor allocates.
class Aligner {
 public:
  Aligner(const Alignment& alignment, size_t longest_block)
      : filter_(alignment), history_(2 * filter_.reach(), longest_block) {}

  size_t latency() const { return filter_.reach(); }
  // `out` may be `block`.
  void process(const float* block, size_t length, float* out) {
    filter_.apply(history_.append(block, length), length, out);
  }
  void reset() { history_.reset(); }

 private:
  AlignmentFilter filter_;
  History history_;
};

}  // namespace unpan
