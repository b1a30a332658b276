// A few lines of test runner, so that the native tests need nothing but a compiler.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <initializer_list>
#include <random>
#include <vector>

#include "unpan/unpan.h"

#define CHECK(condition) harness::check((condition), #condition, __FILE__, __LINE__)

namespace harness {

inline int failures = 0;
inline const char* context = "";  // printed with a failure

inline void check(bool passed, const char* text, const char* file, int line) {
  if (passed) return;
  ++failures;
  std::printf("%s:%d: failed: %s %s\n", file, line, text, context);
}

inline int run(std::initializer_list<void (*)()> tests) {
  constexpr int kSkipped = 77;
  const unpan_source centre{0, 0};
  if (unpan_separate(nullptr, 8000, &centre, 1, nullptr, 0, nullptr) != UNPAN_OK) {
    std::puts(unpan_last_error());
    return std::strstr(unpan_last_error(), "UNPAN_SIMD") ? kSkipped : 1;
  }
  for (const auto test : tests) {
    context = "";
    test();
  }
  return failures != 0;
}

using Samples = std::vector<float>;

constexpr int kRate = 16000;
constexpr double kPi = 3.14159265358979323846;
constexpr unpan_source kThree[] = {{-0.6, 0}, {0.1, 0}, {0.7, 0}};

struct MethodCase {
  const char* name;
  bool takes_delays;
};
constexpr MethodCase kMethods[] = {
    {"pairwise", true}, {"learned", true},          {"duet", true},
    {"d-adress", true}, {"d-redress-cancel", true}, {"d-redress-complex", true},
    {"adress", false},  {"redress", false},         {"sigmoid", false},
    {"adjust", false}};

constexpr const char* kRangeMethods[] = {"pairwise", "learned", "duet", "sigmoid"};

inline unpan_config small_config(const char* method = "pairwise") {
  unpan_config config;
  unpan_config_init(&config, sizeof config);
  config.method = method;
  config.fft_size = 256;
  config.gain_db = -6;
  config.steps = 30;
  config.iterations = 20;
  return config;
}

inline std::vector<unpan_source> three_sources(bool delayed) {
  std::vector<unpan_source> sources(kThree, kThree + 3);
  if (delayed) sources[1].delay = 2.5;
  return sources;
}

inline Samples noise(size_t count, unsigned seed = 1) {
  std::mt19937 generator(seed);
  std::uniform_real_distribution<float> uniform(-1, 1);
  Samples values(count);
  for (float& value : values) value = uniform(generator);
  return values;
}

// Each source is noise that sounds alone in turn, panned by the constant-power law.
inline Samples turns_of_noise(const unpan_source* sources, size_t count, size_t length) {
  const Samples signal = noise(length);
  Samples audio;
  for (size_t n = 0; n < length; ++n) {
    const double angle = (sources[n * count / length].pan + 1) * kPi / 4;
    audio.push_back(static_cast<float>(std::cos(angle) * signal[n]));
    audio.push_back(static_cast<float>(std::sin(angle) * signal[n]));
  }
  return audio;
}

// Noise from the left and then from the right, each late and with an echo in the far channel.
inline Samples talkers_in_turn(size_t length) {
  const Samples signal = noise(length + 100);
  Samples audio(2 * length);
  for (size_t n = 0; n < length; ++n) {
    const size_t near = 2 * n / length;
    audio[2 * n + near] = signal[n + 100];
    audio[2 * n + 1 - near] = 0.6F * signal[n + 95] + 0.3F * signal[n + 40 * near];
  }
  return audio;
}

// Pointers to `count` equal parts of `samples`, each from `offset` on.
inline std::vector<float*> parts(Samples& samples, size_t count, size_t offset = 0) {
  std::vector<float*> starts(count);
  for (size_t j = 0; j < count; ++j) starts[j] = &samples[j * samples.size() / count + offset];
  return starts;
}

// Stereo from interleaved to planar, late by so many samples and no longer than before.
inline Samples planar(const float* interleaved, size_t length, size_t delay = 0) {
  Samples channels(2 * length);
  for (size_t n = delay; n < length; ++n) {
    channels[n] = interleaved[2 * (n - delay)];
    channels[length + n] = interleaved[2 * (n - delay) + 1];
  }
  return channels;
}

// Infinite where either holds NaN.
inline double largest_difference(const float* a, const float* b, size_t count) {
  double largest = 0;
  for (size_t n = 0; n < count; ++n) {
    const double difference = std::abs(a[n] - b[n]);
    largest = std::isnan(difference) ? INFINITY : std::max(largest, difference);
  }
  return largest;
}

}  // namespace harness
