// The plug-ins' binary, loaded and driven as a host would.
#include <string>

#include "harness.hpp"
#include "host.hpp"

#ifdef _WIN32
#undef NOMINMAX
#define NOMINMAX
#include <windows.h>
#else
#include <dlfcn.h>
#endif

using namespace harness;
using namespace host;

namespace {

LV2_Descriptor_Function binary() {
#ifdef _WIN32
  auto* entry =
      reinterpret_cast<void*>(GetProcAddress(LoadLibraryA(PLUGIN_BINARY), "lv2_descriptor"));
#else
  void* entry = dlsym(dlopen(PLUGIN_BINARY, RTLD_NOW), "lv2_descriptor");
#endif
  if (!entry) throw std::runtime_error("Cannot load " PLUGIN_BINARY);
  return reinterpret_cast<LV2_Descriptor_Function>(entry);
}

// Planar audio, in one block.
Samples played(Instance& plugin, Samples audio) {
  Samples output(audio.size(), NAN);
  plugin.run(parts(audio, 2).data(), audio.size() / 2, parts(output, 2).data());
  return output;
}

// Away from the defaults, so that the stems are heard.
void turn_down(Instance& plugin) {
  const bool position = plugin.controls.size() == kPosition.controls;
  plugin.controls[position ? kInside : 0] = -20;
  if (position) plugin.controls[kMethod] = 1;
}

void the_binary_lists_both() {
  for (const Effect& effect : kEffects)
    CHECK(binary()(effect.index)->URI == std::string(effect.uri));
  CHECK(binary()(2) == nullptr);
}

void the_defaults_only_delay() {
  for (const Effect& effect : kEffects) {
    context = effect.uri;
    for (const double rate : {44100, 48000, 192000}) {
      Instance plugin(binary(), effect, rate);
      const size_t latency = plugin.latency(), length = latency + 3000;
      CHECK(latency > 0 && static_cast<double>(latency) < 0.35 * rate);
      const Samples audio = noise(2 * length);
      CHECK(played(plugin, planar(audio.data(), length)) == planar(audio.data(), length, latency));
    }
  }
}

void blocks_may_vary_and_share_their_memory() {
  constexpr size_t kBlocks[] = {1, 0, 128, 5000, 3, 2048, 77};
  for (const Effect& effect : kEffects) {
    context = effect.uri;
    Instance plugin(binary(), effect, 48000);
    turn_down(plugin);
    const size_t length = plugin.latency() + 5000;
    Samples audio = noise(2 * length);
    const Samples whole = played(plugin, audio);

    plugin.activate();
    for (size_t at = 0, call = 0; at < length; ++call) {
      const size_t block = std::min(kBlocks[call % std::size(kBlocks)], length - at);
      float *left = &audio[at], *right = &audio[length + at];
      float* const input[] = {left, right};
      float* const crossed[] = {right, left};
      plugin.run(input, block, call % 2 ? crossed : input);
      if (call % 2) std::swap_ranges(left, left + block, right);
      at += block;
    }
    CHECK(audio == whole);
  }
}

void bad_samples_count_as_silence() {
  for (const Effect& effect : kEffects) {
    context = effect.uri;
    Instance plugin(binary(), effect, 8000);
    turn_down(plugin);
    Samples good = noise(2 * (plugin.latency() + 2000));
    std::fill_n(&good[500], 50, 1e12F);  // the loudest that is taken as it is
    Samples bad = good;
    size_t at = 100;
    for (const float sample : {NAN, INFINITY, -INFINITY, 3e38F}) {
      at += 50;
      good[at] = 0;
      bad[at] = sample;
    }
    const Samples output = played(plugin, bad);
    CHECK(std::all_of(output.begin(), output.end(), [](float x) { return std::isfinite(x); }));
    plugin.activate();
    CHECK(played(plugin, good) == output);
  }
}

void wild_controls_leave_no_trace() {
  for (const Effect& effect : kEffects) {
    context = effect.uri;
    Instance plugin(binary(), effect, 8000), calm(binary(), effect, 8000);
    const Samples audio = noise(1600), silence(audio.size()), defaults = plugin.controls;
    for (const float value : {NAN, INFINITY, -INFINITY, 1e30F, -1e30F, 1e-40F}) {
      std::fill(plugin.controls.begin(), plugin.controls.end(), value);
      CHECK(largest_difference(played(plugin, audio).data(), silence.data(), 1600) < 100);
      played(calm, audio);
    }
    std::copy(defaults.begin(), defaults.end(), plugin.controls.begin());
    for (Instance* one : {&plugin, &calm}) played(*one, audio);
    CHECK(played(plugin, audio) == played(calm, audio));
  }
}

// In a low tone, a click is a large second difference: the tone's own is under 0.002 of its peak,
// and a jump's is as large as the jump.
void a_move_makes_no_click() {
  constexpr size_t kBlock = 701;
  const std::vector<Samples> settings[] = {
      {{0, 0.7F, 10, 96000, -90, 0, 0},
       {1, 0.7F, 10, 96000, -90, 0, 0},
       {0, 0.01F, 10, 96000, -90, 0, 1},
       {0, 2, 10, 96000, 0, -90, 1},
       {0, 2, 2000, 96000, 0, -90, 2},
       {0, 0.5F, 10, 96000, 0, -90, 3},
       {0, 0.5F, 10, 20, 0, -90, 3}},
      {{0, 0, 0, 0}, {-90, -90, -90, -90}, {0, 0, 0, -90}, {-90, -90, -90, 0}}};
  for (const Effect& effect : kEffects) {
    context = effect.uri;
    Instance plugin(binary(), effect, 16000);
    Samples heard;
    for (const Samples& setting : settings[effect.index]) {
      std::copy(setting.begin(), setting.end(), plugin.controls.begin());
      for (size_t done = 0; done < plugin.latency(); done += kBlock) {
        Samples tone(2 * kBlock);
        for (size_t n = 0; n < kBlock; ++n) {
          const auto time = static_cast<double>(heard.size() + n) / 16000;
          const double fade_in = std::min(time * 10, 1.0);
          tone[n] = tone[kBlock + n] = static_cast<float>(fade_in * std::sin(2 * kPi * 100 * time));
        }
        const Samples output = played(plugin, tone);
        heard.insert(heard.end(), output.begin(), output.begin() + kBlock);
      }
    }
    float roughest = 0;
    for (size_t n = 2; n < heard.size(); ++n) {
      roughest = std::max(roughest, std::abs(heard[n] - 2 * heard[n - 1] + heard[n - 2]));
    }
    CHECK(roughest > 0.001 && roughest < 0.01);
  }
}

void an_impossible_rate_is_refused() {
  const LV2_Feature* const features[] = {nullptr};
  for (const Effect& effect : kEffects) {
    const LV2_Descriptor* plugin = binary()(effect.index);
    for (const double rate : {0.0, 384000.0, 1e300, double{NAN}}) {
      CHECK(plugin->instantiate(plugin, rate, "", features) == nullptr);
    }
  }
}

}  // namespace

int main() {
  return run({the_binary_lists_both, the_defaults_only_delay,
              blocks_may_vary_and_share_their_memory, bad_samples_count_as_silence,
              wild_controls_leave_no_trace, a_move_makes_no_click, an_impossible_rate_is_refused});
}
