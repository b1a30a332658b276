#pragma once

#include <atomic>
#include <cstddef>

namespace unpan {

// A gain that moves to each new setting in a straight line, and then equals it exactly.
class Fader {
 public:
  void set(float gain) { setting_ = gain; }  // from any thread

  // Takes up the latest setting, to be reached after `ramp` samples.
  void update(size_t ramp) {
    const float setting = setting_;
    if (setting == target_) return;
    slope_ = (setting - gain()) / static_cast<float>(ramp);
    target_ = setting;
    left_ = ramp;
  }

  // Jumps to the target gain; only for use before audio starts.
  void jump() {
    target_ = setting_;
    left_ = 0;
  }

  float next() {
    if (left_ > 0) --left_;
    return gain();
  }

 private:
  float gain() const { return target_ - slope_ * static_cast<float>(left_); }

  std::atomic<float> setting_{1};
  float target_ = 1, slope_ = 0;
  size_t left_ = 0;
};

}  // namespace unpan
