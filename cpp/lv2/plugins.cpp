// The two LV2 plug-ins. Each hands its control ports to a mixer of the public C interface.
// The ports' order, ranges and defaults are those of the .ttl files in unpan.lv2.
#include <lv2/core/lv2.h>
#include <lv2/core/lv2_util.h>
#include <lv2/log/logger.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <new>

#include "unpan/unpan.h"

namespace {

// Every plug-in has these ports, then its controls, and last of all the latency.
enum AudioPort : uint32_t { kInLeft, kInRight, kOutLeft, kOutRight, kAudioPorts };

struct Control {
  double low, fallback, high;

  // A host need not keep to the range.
  double read(const float* port) const {
    return port && !std::isnan(*port) ? std::clamp<double>(*port, low, high) : fallback;
  }
};

constexpr Control kGain{-90, 0, 24};

void set_gain(unpan_mixer* mixer, size_t stem, double gain_db) {
  unpan_mixer_set_gain(mixer, stem, gain_db > kGain.low ? gain_db : -HUGE_VAL);
}

struct Position {
  enum { kPan, kSpan, kLow, kHigh, kInside, kOutside, kMethod };
  static constexpr const char* kUri = "urn:unpan:position";
  static constexpr const char* kMethods[] = {"pairwise", "learned", "duet", "sigmoid"};
  static constexpr Control kControls[] = {
      {-1, 0, 1}, {0.01, 0.7, 2}, {10, 10, 20000}, {20, 96000, 96000}, kGain, kGain, {0, 0, 3}};

  static unpan_status create(int rate, unpan_mixer** mixer) {
    return unpan_mixer_create(nullptr, rate, mixer);
  }

  static void apply(unpan_mixer* mixer, const double* values) {
    // A logarithmic control cannot reach 0 Hz, so its lowest setting stands for that.
    const double low = values[kLow] > kControls[kLow].low ? values[kLow] : 0;
    unpan_mixer_set_range(mixer, kMethods[std::lround(values[kMethod])], values[kPan],
                          values[kSpan], low, values[kHigh]);
    set_gain(mixer, 0, values[kInside]);
    set_gain(mixer, 1, values[kOutside]);
  }
};

struct Stems {
  static constexpr const char* kUri = "urn:unpan:stems";
  static constexpr Control kControls[] = {kGain, kGain, kGain, kGain};

  static unpan_status create(int rate, unpan_mixer** mixer) {
    return unpan_mixer_create_split(nullptr, rate, mixer);
  }

  static void apply(unpan_mixer* mixer, const double* values) {
    for (size_t stem = 0; stem < std::size(kControls); ++stem) set_gain(mixer, stem, values[stem]);
  }
};

// To the host's log, or to stderr if it has none.
void report_failure(const char* uri, const LV2_Feature* const* features) {
  LV2_Log_Logger logger{};
  lv2_log_logger_init(&logger,
                      static_cast<LV2_URID_Map*>(lv2_features_data(features, LV2_URID__map)),
                      static_cast<LV2_Log_Log*>(lv2_features_data(features, LV2_LOG__log)));
  lv2_log_error(&logger, "%s: %s\n", uri, unpan_last_error());
}

template <class Effect>
class Plugin {
 public:
  static const LV2_Descriptor* descriptor() {
    static constexpr LV2_Descriptor kDescriptor{Effect::kUri, instantiate, connect_port, activate,
                                                run,          nullptr,     cleanup,      nullptr};
    return &kDescriptor;
  }

 private:
  static constexpr size_t kControls = std::size(Effect::kControls);
  using Values = std::array<double, kControls>;

  explicit Plugin(unpan_mixer* mixer) : mixer_(mixer) { applied_.fill(NAN); }

  static Plugin& of(LV2_Handle handle) { return *static_cast<Plugin*>(handle); }

  static LV2_Handle instantiate(const LV2_Descriptor*, double rate, const char*,
                                const LV2_Feature* const* features) {
    const int whole_rate = std::abs(rate) < INT_MAX ? static_cast<int>(std::lround(rate)) : 0;
    unpan_mixer* mixer = nullptr;
    if (Effect::create(whole_rate, &mixer) != UNPAN_OK) {
      report_failure(Effect::kUri, features);
      return nullptr;
    }
    auto* plugin = new (std::nothrow) Plugin(mixer);
    if (!plugin) unpan_mixer_destroy(mixer);
    return plugin;
  }

  static void connect_port(LV2_Handle handle, uint32_t port, void* data) {
    auto& ports = of(handle).ports_;
    if (port < ports.size()) ports[port] = static_cast<float*>(data);
  }

  static void activate(LV2_Handle handle) { unpan_mixer_reset(of(handle).mixer_); }

  // A host may ask for no samples, only to learn the latency.
  static void run(LV2_Handle handle, uint32_t length) {
    Plugin& plugin = of(handle);
    float* const* ports = plugin.ports_.data();
    plugin.read_controls();
    if (float* latency = plugin.ports_.back()) {
      *latency = static_cast<float>(unpan_mixer_latency(plugin.mixer_));
    }
    // Its status tells only of samples that it has taken as silence.
    unpan_mixer_process(plugin.mixer_, ports + kInLeft, length, ports + kOutLeft);
  }

  static void cleanup(LV2_Handle handle) {
    unpan_mixer_destroy(of(handle).mixer_);
    delete &of(handle);
  }

  void read_controls() {
    Values values{};
    for (size_t index = 0; index < kControls; ++index) {
      values[index] = Effect::kControls[index].read(ports_[kAudioPorts + index]);
    }
    if (values == applied_) return;
    applied_ = values;
    Effect::apply(mixer_, values.data());
  }

  unpan_mixer* mixer_;
  std::array<float*, kAudioPorts + kControls + 1> ports_{};
  Values applied_{};
};

}  // namespace

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(uint32_t index) {
  if (index == 0) return Plugin<Position>::descriptor();
  return index == 1 ? Plugin<Stems>::descriptor() : nullptr;
}
