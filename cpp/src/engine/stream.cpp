#include "engine/stream.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "dsp/samples.hpp"
#include "limits.hpp"
#include "methods/sources.hpp"
#include "simd/denormals.hpp"

namespace unpan {

Stream::Stream(const Framing& framing, Options options, const std::vector<Source>& sources,
               int rate, Load load, const Alignment& alignment)
    : Stream(framing, std::make_unique<Separator>(options, sources, rate, framing.bins()), load,
             alignment) {
  method_ = Method{std::move(options), rate, in_a_room(sources)};
}

Stream::Stream(Framing framing, std::unique_ptr<Separator> separator, Load load,
               const Alignment& alignment)
    : framing_(std::move(framing)),
      separators_(std::move(separator)),
      state_(separators_),
      engine_(framing_, state_, alignment, load),
      lead_in_(latency()) {
  require(framing_.bins() == state_.separator().bins(),
          "The separator was made for another fft_size.");
}

StreamStatus Stream::process(Interleaving form, const float* const* input, size_t length,
                             float* const* stems) {
  const bool good = form == Interleaving::kPlanar
                        ? usable(input[0], length) && usable(input[1], length)
                        : usable(input[0], 2 * length);
  if (!good) return StreamStatus::kUnusableSample;
  return exclusively(busy_, [&] { run(form, input, length, stems); });
}

StreamStatus Stream::flush(Interleaving form, float* const* stems) {
  return exclusively(busy_, [&] {
    run(form, nullptr, latency(), stems);
    clear();
  });
}

StreamStatus Stream::reset() {
  return exclusively(busy_, [&] { clear(); });
}

void Stream::set_sources(const std::vector<Source>& sources) {
  if (!method_) refuse("This stream does not go by position, so it has no sources to move.");
  require(sources.size() == count(),
          "A stream keeps its number of sources: make a new stream to change it.");
  require(in_a_room(sources) == method_->in_a_room,
          "A stream keeps to talkers in a room, or to panned sources: make a new stream to change "
          "that.");
  separators_.offer(
      std::make_unique<Separator>(method_->options, sources, method_->rate, framing_.bins()));
}

void Stream::run(Interleaving form, const float* const* input, size_t length, float* const* stems) {
  const simd::FlushDenormals flush;
  for (size_t at = 0; at < length;) {
    const size_t piece = std::min(length - at, engine_.room());
    take(form, input, at, piece);
    give(form, stems, at, piece);
    engine_.advance(piece);
    at += piece;
  }
}

// No input stands for silence.
void Stream::take(Interleaving form, const float* const* input, size_t at, size_t length) {
  float* to = engine_.input();
  if (!input) {
    std::fill_n(to, 2 * length, 0.0F);
  } else if (form == Interleaving::kInterleaved) {
    std::copy_n(input[0] + 2 * at, 2 * length, to);
  } else {
    for (size_t n = 0; n < length; ++n) {
      to[2 * n] = input[0][at + n];
      to[2 * n + 1] = input[1][at + n];
    }
  }
}

void Stream::give(Interleaving form, float* const* stems, size_t at, size_t length) {
  const StemBuffer made = engine_.output(length);
  // The first frames ring before the sound begins; the latency is to be silent instead.
  const size_t early = std::min(lead_in_, length);
  lead_in_ -= early;
  for (size_t j = 0; j < count(); ++j) {
    float* from = made[j];
    std::fill_n(from, 2 * early, 0.0F);
    if (form == Interleaving::kInterleaved) {
      std::copy_n(from, 2 * length, stems[j] + 2 * at);
      continue;
    }
    for (size_t n = 0; n < length; ++n) {
      stems[2 * j][at + n] = from[2 * n];
      stems[2 * j + 1][at + n] = from[2 * n + 1];
    }
  }
}

void Stream::clear() {
  engine_.reset();
  lead_in_ = latency();
}

}  // namespace unpan
