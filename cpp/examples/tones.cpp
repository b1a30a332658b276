// Takes two panned tones apart in blocks, as an audio callback would, and prints their levels.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <unpan/unpan.hpp>

int main() try {
  constexpr int kRate = 48000;
  constexpr size_t kBlock = 128;
  unpan::Stream stream(kRate, {{-1, 0}, {0, 0}});  // hard left, and the centre

  float left[kBlock], right[kBlock], out[4][kBlock];
  const float* input[] = {left, right};
  float* stems[] = {out[0], out[1], out[2], out[3]};
  float peaks[2] = {};
  for (size_t start = 0; start < kRate; start += kBlock) {
    for (size_t n = 0; n < kBlock; ++n) {
      const auto time = static_cast<double>(start + n);
      right[n] = static_cast<float>(0.25 * std::sin(0.08 * time));
      left[n] = right[n] + static_cast<float>(0.5 * std::sin(0.05 * time));
    }
    if (stream.process_planar(input, kBlock, stems) != UNPAN_OK) return 1;
    for (size_t j = 0; j < 2; ++j) {
      peaks[j] = std::max(peaks[j], *std::max_element(out[2 * j], out[2 * j] + kBlock));
    }
  }
  std::printf("left %.2f, centre %.2f, latency %zu\n", peaks[0], peaks[1], stream.latency());
  return 0;
} catch (const unpan::Error& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
