// The convolutions of split's network, against their definition.
#include "split/fast_fir.hpp"

#include "harness.hpp"

using namespace harness;
using namespace unpan;

namespace {

constexpr size_t kChannels = 12, kPairs = kChannels / 2, kOutputs = 8, kBins = 48, kFrames = 7;
constexpr size_t kFrameSize = kChannels * kBins, kResultSize = kOutputs / 2 * kBins;

// `frames` is [frame][channel][bin], and each bin's channels have a length of 1.
Samples filtered(const weights::Dense& dense, Samples frames, size_t first_turn) {
  const split::FastFir fir(dense, 1 / kernels::kFirInputLength);
  Samples pairs((kFrames + 2) * kFrameSize), scratch(kernels::kFirOpeningTaps * kPairs * kBins);
  Samples carried(kOutputs * kBins), results(kFrames * kResultSize);
  const auto rows = [&](size_t frame) { return Rows{&pairs[frame * kFrameSize], kBins}; };
  for (size_t t = 0; t < kFrames; ++t) {
    const kernels::Tap in{{&frames[t * kFrameSize], kBins}, kChannels};
    simd::dispatch([&](auto isa) {
      kernels::quantise(isa, &in, 1, kBins, rows(t + 2), {kernels::kFirInputLength});
    });
    const Rows spare{scratch.data(), kBins}, out{&results[t * kResultSize], kBins};
    fir.filter(first_turn + t,
               {rows(t), rows(t + 1), rows(t + 2), kPairs, kBins, spare, carried.data(), out});
  }
  return results;
}

Samples by_definition(const weights::Dense& dense, Samples frames) {
  frames.insert(frames.begin(), 2 * kFrameSize, 0);
  Samples results;
  for (size_t n = 0; n < kFrames * kResultSize; ++n) {
    const float* in = &frames[n / kResultSize * kFrameSize + n % kBins];
    const auto output = [&](size_t o) {
      float sum = dense.bias[o];
      for (size_t i = 0; i < dense.inputs(); ++i) {
        sum += dense.rows[o * dense.inputs() + i] * in[i * kBins];
      }
      return sum;
    };
    const size_t o = n % kResultSize / kBins * 2;
    results.push_back(output(o) * std::max(output(o + 1), 0.0F));
  }
  return results;
}

Samples of_unit_length(Samples frames) {
  for (size_t n = 0; n < frames.size() / kChannels; ++n) {
    float* in = &frames[n / kBins * kFrameSize + n % kBins];
    float squares = 0;
    for (size_t i = 0; i < kChannels; ++i) squares += in[i * kBins] * in[i * kBins];
    for (size_t i = 0; i < kChannels; ++i) in[i * kBins] /= std::sqrt(squares);
  }
  return frames;
}

void check_against_the_definition(const Samples& rows, const Samples& unscaled) {
  const Samples frames = of_unit_length(unscaled);
  const weights::Dense dense{rows, noise(kOutputs)};
  const Samples expected = by_definition(dense, frames), found = filtered(dense, frames, 0);
  const float largest = *std::max_element(expected.begin(), expected.end());
  CHECK(largest_difference(found.data(), expected.data(), found.size()) < 5e-4 * largest);
  CHECK(filtered(dense, frames, 1) == found);
}

void noise_is_filtered_alike_from_either_turn() {
  check_against_the_definition(noise(kOutputs * 3 * kChannels, 2), noise(kFrames * kFrameSize, 3));
}

// Sums are largest where the inputs are parallel to the weights.
void no_sum_overflows() {
  for (const size_t used : {size_t{1}, size_t{2}, kChannels}) {
    for (const float middle : {1.0F, -1.0F}) {
      const auto parallel = [&](size_t count, size_t repeats) {
        Samples values(count);
        for (size_t n = 0; n < count; ++n) {
          const size_t channel = n / repeats % kChannels, frame = n / repeats / kChannels;
          if (channel < used) values[n] = frame % 3 == 1 ? middle : 1;
        }
        return values;
      };
      check_against_the_definition(parallel(kOutputs * 3 * kChannels, 1),
                                   parallel(kFrames * kFrameSize, kBins));
    }
  }
}

// Three frames, which are one frame moved up a band, left alone and moved down, give the same sums.
void bands_are_filtered_as_frames_are() {
  const weights::Dense dense{noise(kOutputs * 3 * kChannels, 2), noise(kOutputs)};
  Samples frame = of_unit_length(noise(kFrameSize, 3)), frames(kFrames * kFrameSize);
  for (size_t n = 0; n < 3 * kFrameSize; ++n) {
    const size_t shift = n / kFrameSize, from = n % kBins + shift;
    if (from > 0 && from <= kBins) frames[n] = frame[n % kFrameSize + shift - 1];
  }
  const Samples along_time = filtered(dense, frames, 0);

  constexpr size_t kStride = kBins + simd::kMaxLanes;
  Samples pairs((kPairs + 1) * kStride), found(kResultSize);
  Samples scratch(kernels::kFirScratchRows * kPairs * kStride);
  const kernels::Tap in{{frame.data(), kBins}, kChannels};
  const kernels::Tap quantised = simd::dispatch([&](auto isa) {
    return kernels::quantise(isa, &in, 1, kBins, {pairs.data(), kStride},
                             {kernels::kFirInputLength});
  });
  split::FastFir(dense, 1 / kernels::kFirInputLength)
      .filter({quantised, {scratch.data(), kStride}, {found.data(), kBins}});
  CHECK(std::equal(found.begin(), found.end(), &along_time[2 * kResultSize]));
}

}  // namespace

int main() {
  return run({noise_is_filtered_alike_from_either_turn, no_sum_overflows,
              bands_are_filtered_as_frames_are});
}
