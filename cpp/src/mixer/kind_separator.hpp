#pragma once

#include <algorithm>
#include <memory>

#include "dsp/buffer.hpp"
#include "mixer/live_separator.hpp"
#include "split/splitter.hpp"

namespace unpan {

// Vocals, drums and bass, which leave the other sounds. Its frames are those of framing_at(rate).
class KindSeparator final : public LiveSeparator {
 public:
  KindSeparator(const std::shared_ptr<const split::Weights>& weights, int rate)
      : splitter_(weights, {1U << 0, 1U << 1, 1U << 2}, rate),
        stems_(splitter_.count(), splitter_.bins()),
        workspace_(splitter_.traits().workspace) {}

  size_t count() const override { return splitter_.count(); }
  size_t lookahead() const override { return splitter_.traits().lookahead; }
  size_t begin_frame() override { return splitter_.steps(); }

  void step(size_t index, const StereoSpectrum& mix, const StereoSpectrum& newest) override {
    const Frame frame{mix, splitter_.bins(), nullptr, count(), stems_.data()};
    splitter_.step(index, frame, newest, workspace_.data());
  }

  const StereoSpectrum& stem(size_t j) const override { return stems_[j]; }
  void reset() override { std::fill(workspace_.begin(), workspace_.end(), 0.0F); }

 private:
  split::Splitter splitter_;
  StereoSpectra stems_;
  Buffer workspace_;
};

}  // namespace unpan
