#include "dsp/alignment.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/constants.hpp"
#include "dsp/framing.hpp"
#include "kernels/samples.hpp"
#include "limits.hpp"

namespace unpan {
namespace {

// The windowed sinc that shifts by a fraction of a sample: its taps on either side, and the shape
// of its Kaiser window. It is exact to -75 dB up to nine tenths of the band.
constexpr int kSincReach = 28;
constexpr double kKaiserBeta = 8;

double bessel_i0(double x) {
  double sum = 1, term = 1;
  for (int k = 1; term > 1e-17 * sum; ++k) {
    term *= x * x / (4.0 * k * k);
    sum += term;
  }
  return sum;
}

double windowed_sinc(double distance) {
  const double along = distance / (kSincReach + 1);
  const double window =
      bessel_i0(kKaiserBeta * std::sqrt(1 - along * along)) / bessel_i0(kKaiserBeta);
  return window * std::sin(kPi * distance) / (kPi * distance);
}

}  // namespace

size_t Alignment::reach() const {
  const double whole = std::nearbyint(offset);
  return static_cast<size_t>(std::abs(whole)) + (offset == whole ? 0 : kSincReach);
}

int max_offset(int rate) {
  require_range("The sample rate in Hz", rate, kMinRate, kMaxRate);
  return static_cast<int>(std::nearbyint(kMaxOffsetSeconds * rate)) + 2;
}

void check_offset(double offset, int rate) {
  require_range("The offset in samples", offset, -max_offset(rate), max_offset(rate));
}

AlignmentFilter::AlignmentFilter(const Alignment& alignment) {
  check_offset(alignment.offset, kMaxRate);
  const double whole = std::nearbyint(alignment.offset), fraction = alignment.offset - whole;
  const int half = fraction == 0 ? 0 : kSincReach;
  reach_ = alignment.reach();
  first_tap_ = static_cast<size_t>(static_cast<double>(reach_) + whole - half);
  for (int tap = -half; tap <= half; ++tap) {
    const double gain = fraction == 0 ? 1 : windowed_sinc(tap - fraction);
    taps_.push_back(static_cast<float>(alignment.inverted ? -gain : gain));
  }
}

void AlignmentFilter::apply(const float* from, size_t length, float* out) const {
  const kernels::Fir fir{taps_.data(), taps_.size()};
  simd::dispatch([&](auto isa) {
    kernels::filter_right(isa, fir, from + 2 * reach_, from + 2 * first_tap_, length, out);
  });
}

void AlignmentFilter::apply(const float* audio, size_t length, ptrdiff_t begin, ptrdiff_t end,
                            float* out) const {
  constexpr ptrdiff_t kPiece = 1 << 15;
  Buffer spare(2 * (kPiece + 2 * reach_));
  for (ptrdiff_t at = begin; at < end; at += kPiece) {
    const auto piece = static_cast<size_t>(std::min(kPiece, end - at));
    const ptrdiff_t start = at - static_cast<ptrdiff_t>(reach_);
    apply(stretch_of(audio, length, start, piece + 2 * reach_, spare.data()), piece,
          out + 2 * (at - begin));
  }
}

}  // namespace unpan
