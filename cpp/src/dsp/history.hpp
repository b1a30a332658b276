#pragma once

#include <algorithm>
#include <cstddef>

#include "dsp/buffer.hpp"

namespace unpan {

// The latest samples of an interleaved stereo signal, in one piece, for filters and delays to read.
class History {
 public:
  // It remembers `memory` samples, which start as silence, and takes blocks up to `longest_block`.
  History(size_t memory, size_t longest_block)
      : memory_(2 * memory),
        samples_(memory_ + 2 * std::max(memory, longest_block)),
        end_(memory_) {}

  // Returns the sample `memory` before the block's first.
  const float* append(const float* block, size_t length) {
    if (end_ + 2 * length > samples_.size()) {
      std::copy(samples_.data() + end_ - memory_, samples_.data() + end_, samples_.data());
      end_ = memory_;
    }
    float* start = samples_.data() + end_;
    std::copy_n(block, 2 * length, start);
    end_ += 2 * length;
    return start - memory_;
  }

  void reset() {
    std::fill_n(samples_.data(), memory_, 0.0F);
    end_ = memory_;
  }

 private:
  size_t memory_;  // in floats, as is end_
  Buffer samples_;
  size_t end_;
};

}  // namespace unpan
