#include "locate/channels.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/constants.hpp"
#include "dsp/samples.hpp"
#include "limits.hpp"
#include "simd/denormals.hpp"

namespace unpan {
namespace {

constexpr size_t kChunk = 2048;       // samples; checked and measured while in the first cache
constexpr double kSilence = 1e-20;    // in total energy; quieter bins would underflow a float
constexpr double kNegligible = 1e-5;  // 50 dB down: dither, hiss or crosstalk
// Mono that went through a tape or a cheap converter: hiss 33 dB down, and 3 dB of imbalance.
constexpr double kHiss = 5e-4, kImbalance = 0.22;
constexpr double kOpposed = -0.25;  // unrelated channels stay nearer to zero than this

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

double ChannelMeter::main_pan() const {
  const auto [left, right, difference] = energies;
  return std::atan2(right - left, left + right - difference) * 2 / kPi;
}

double ChannelMeter::off_axis_share() const {
  const auto [left, right, difference] = energies;
  if (left + right == 0) return 0;
  return (1 - std::hypot(right - left, left + right - difference) / (left + right)) / 2;
}

bool ChannelMeter::equal() const {
  return energies.difference < kNegligible * (energies.left + energies.right);
}

ChannelState ChannelMeter::state() const {
  const auto [left, right, difference] = energies;
  if (left + right < kSilence) return ChannelState::kSilent;
  if (left < kNegligible * right) return ChannelState::kLeftDead;
  if (right < kNegligible * left) return ChannelState::kRightDead;
  if (off_axis_share() < kHiss && std::abs(main_pan()) < kImbalance)
    return ChannelState::kIdentical;
  return correlation() < kOpposed ? ChannelState::kInverted : ChannelState::kStereo;
}

}  // namespace unpan
