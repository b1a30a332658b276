#include "locate/channels.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/samples.hpp"
#include "limits.hpp"
#include "simd/denormals.hpp"

namespace unpan {
namespace {

constexpr size_t kChunk = 2048;       // samples; checked and measured while in the first cache
constexpr double kSilence = 1e-20;    // in total energy; quieter bins would underflow a float
constexpr double kNegligible = 1e-5;  // 50 dB down: dither, hiss or crosstalk
constexpr double kOpposed = -0.25;    // unrelated channels stay nearer to zero than this

}  // namespace

void ChannelMeter::add(const float* interleaved, size_t frames) {
  const simd::FlushDenormals flush;
  for (size_t done = 0; done < frames; done += kChunk) {
    const float* chunk = interleaved + 2 * done;
    const size_t length = std::min(kChunk, frames - done);
    require(usable(chunk, 2 * length), "The audio holds NaN, infinity or a huge sample.");
    const kernels::Balance more =
        simd::dispatch([&](auto isa) { return kernels::balance(isa, chunk, length); });
    energies.left += more.left;
    energies.right += more.right;
    energies.difference += more.difference;
  }
}

double ChannelMeter::correlation() const {
  const auto [left, right, difference] = energies;
  return left * right > 0 ? (left + right - difference) / (2 * std::sqrt(left * right)) : 0;
}

ChannelState ChannelMeter::state() const {
  const auto [left, right, difference] = energies;
  if (left + right < kSilence) return ChannelState::kSilent;
  if (left < kNegligible * right) return ChannelState::kLeftDead;
  if (right < kNegligible * left) return ChannelState::kRightDead;
  if (difference < kNegligible * (left + right)) return ChannelState::kIdentical;
  return correlation() < kOpposed ? ChannelState::kInverted : ChannelState::kStereo;
}

}  // namespace unpan
