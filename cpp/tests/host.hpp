// As much of an LV2 host as the tests need.
#pragma once

#include <lv2/core/lv2.h>

#include <cstdint>
#include <stdexcept>
#include <vector>

namespace host {

struct Effect {
  uint32_t index;
  const char* uri;
  size_t controls;
};
constexpr Effect kPosition{0, "urn:unpan:position", 7}, kStems{1, "urn:unpan:stems", 4};
constexpr Effect kEffects[] = {kPosition, kStems};

enum PositionControl { kPan, kSpan, kLow, kHigh, kInside, kOutside, kMethod };

class Instance {
 public:
  Instance(LV2_Descriptor_Function find, const Effect& effect, double rate)
      : controls(effect.controls), plugin_(find(effect.index)) {
    const LV2_Feature* const features[] = {nullptr};
    handle_ = plugin_->instantiate(plugin_, rate, "", features);
    if (!handle_) throw std::runtime_error("The plug-in refused to start.");
    if (effect.index == kPosition.index) controls = {0, 0.7F, 10, 96000, 0, 0, 0};
    uint32_t port = 4;
    for (float& control : controls) plugin_->connect_port(handle_, port++, &control);
    plugin_->connect_port(handle_, port, &latency_);
    activate();
  }
  ~Instance() { plugin_->cleanup(handle_); }
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;

  void activate() { plugin_->activate(handle_); }

  void run(float* const* input, size_t length, float* const* output) {
    for (uint32_t channel = 0; channel < 2; ++channel) {
      plugin_->connect_port(handle_, channel, input[channel]);
      plugin_->connect_port(handle_, 2 + channel, output[channel]);
    }
    plugin_->run(handle_, static_cast<uint32_t>(length));
  }

  size_t latency() {
    plugin_->run(handle_, 0);
    return static_cast<size_t>(latency_);
  }

  std::vector<float> controls;  // the plug-in points into it: change its values, not its size

 private:
  const LV2_Descriptor* plugin_;
  LV2_Handle handle_;
  float latency_ = 0;
};

}  // namespace host
