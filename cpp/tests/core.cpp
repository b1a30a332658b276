// The core against slow, plain formulas.
#include <complex>

#include "dsp/samples.hpp"
#include "dsp/spectra.hpp"
#include "engine/render.hpp"
#include "harness.hpp"

using namespace harness;
using namespace unpan;

namespace {

std::complex<double> dft(const Samples& frame, size_t channel, size_t bin) {
  const size_t size = frame.size() / 2;
  std::complex<double> total;
  for (size_t n = 0; n < size; ++n) {
    const double turns = static_cast<double>(n * bin % size) / static_cast<double>(size);
    total += double{frame[2 * n + channel]} * std::polar(1.0, -2 * harness::kPi * turns);
  }
  return total;
}

void fft_equals_the_definition_and_inverts() {
  for (size_t size = kMinFftSize; size <= kMaxFftSize; size *= 2) {
    const Samples frame = noise(2 * size);
    const Samples window(size, 1);
    const size_t last = size / 2;
    const StereoSpectra spectra(1, last + 1);
    Fft fft(size);
    fft.forward(frame.data(), window.data(), spectra[0]);
    for (const size_t bin : {size_t{0}, size_t{1}, size / 3, last - 1, last}) {
      const auto at = [bin](Spectrum s) { return std::complex<double>(s.re[bin], s.im[bin]); };
      const double tolerance = 2e-6 * std::sqrt(size);  // a few roundings of a typical bin
      CHECK(std::abs(at(spectra[0].left) - dft(frame, 0, bin)) < tolerance);
      CHECK(std::abs(at(spectra[0].right) - dft(frame, 1, bin)) < tolerance);
    }
    const Fft::Signals back = fft.inverse(spectra[0].left, spectra[0].right);
    Samples again;
    const auto scale = static_cast<float>(size);
    for (size_t n = 0; n < size; ++n) {
      again.insert(again.end(), {back.first[n] / scale, back.second[n] / scale});
    }
    CHECK(largest_difference(again.data(), frame.data(), 2 * size) < 2e-6);
  }
}

void frames_reconstruct_every_sample() {
  constexpr size_t kLength = 777;
  const Samples audio = noise(2 * kLength);
  for (const size_t hop : {1, 16, 27, 32, 45}) {
    const Framing framing(64, hop, "hann");
    const SpectraShape shape{framing.frame_count(kLength), framing.bins()};
    std::vector<std::complex<float>> spectra(shape.size());
    Samples back(2 * shape.frames * hop);
    stft(framing, audio.data(), kLength, spectra.data());
    istft(framing, spectra.data(), shape.frames, back.data());
    CHECK(largest_difference(&back[2 * (64 - hop)], audio.data(), audio.size()) < 2e-6);
  }
}

void a_bad_sample_is_seen_in_any_lane() {
  for (size_t count = 1; count < 40; ++count) {
    Samples values(count, -kMaxSample);
    CHECK(usable(values.data(), count));
    for (const float bad : {NAN, -NAN, INFINITY, -2 * kMaxSample}) {
      values[count - 1] = bad;
      CHECK(!usable(values.data(), count));
    }
  }
}

Samples render_in_parts(const char* method, bool table, size_t part) {
  constexpr size_t kLength = 3000;
  const Samples audio = noise(2 * kLength);
  Options options;
  options.method = method;
  options.values["solver"] = !table;
  const Framing framing(128, 48, "sine");
  const Separator separator(options, {{-0.6, 0}, {0, 0}, {0.3, 0}}, kRate, framing.bins());
  Samples stems(kLength * 2 * 3);
  for (size_t at = 0; at < kLength; at += part) {
    render(framing, separator, audio.data(), kLength, at, std::min(at + part, kLength),
           {&stems[2 * at], 2 * kLength});
  }
  return stems;
}

void parts_join_exactly() {
  for (const char* method : {"pairwise", "learned"}) {
    context = method;
    CHECK(render_in_parts(method, true, 3000) == render_in_parts(method, true, 1100));
  }
}

void the_table_follows_the_iteration() {
  const Samples table = render_in_parts("redress", true, 3000);
  const Samples iterated = render_in_parts("redress", false, 3000);
  CHECK(table != iterated);
  CHECK(largest_difference(table.data(), iterated.data(), table.size()) < 2e-3);
}

void the_floating_point_mode_is_restored() {
  render_in_parts("pairwise", true, 3000);
  const volatile float smallest_normal = 1.17549435e-38F;
  CHECK(smallest_normal / 2 != 0);
}

}  // namespace

int main() {
  return run({fft_equals_the_definition_and_inverts, frames_reconstruct_every_sample,
              a_bad_sample_is_seen_in_any_lane, parts_join_exactly, the_table_follows_the_iteration,
              the_floating_point_mode_is_restored});
}
