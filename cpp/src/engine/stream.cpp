#include "engine/stream.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "dsp/samples.hpp"
#include "limits.hpp"

namespace unpan {

Stream::Stream(const Framing& framing, Options options, const std::vector<Source>& sources,
               int rate)
    : Stream(framing, std::make_unique<Separator>(options, sources, rate, framing.bins())) {
  method_ = Method{std::move(options), rate};
}

Stream::Stream(Framing framing, std::unique_ptr<Separator> separator)
    : framing_(std::move(framing)),
      count_(separator->count()),
      separator_(std::move(separator)),
      latency_(framing_.size() + separator_.latest().lookahead() * framing_.hop()),
      engine_(framing_, separator_.latest()),
      frame_(2 * framing_.size()),
      hops_(count_ * 2 * framing_.hop()) {
  clear();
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
    run(form, nullptr, latency_, stems);
    clear();
  });
}

StreamStatus Stream::reset() {
  return exclusively(busy_, [&] { clear(); });
}

void Stream::set_sources(const std::vector<Source>& sources) {
  if (!method_) refuse("This stream splits by kind, so it has no sources to move.");
  require(sources.size() == count_,
          "A stream keeps its number of sources: make a new stream to change it.");
  separator_.offer(
      std::make_unique<Separator>(method_->options, sources, method_->rate, framing_.bins()));
}

void Stream::run(Interleaving form, const float* const* input, size_t length, float* const* stems) {
  for (size_t at = 0; at < length;) {
    const size_t piece = std::min(length - at, framing_.hop() - filled_);
    take(form, input, at, piece);
    give(form, stems, at, piece);
    at += piece;
    filled_ += piece;
    if (filled_ == framing_.hop()) step();
  }
}

// No input stands for silence.
void Stream::take(Interleaving form, const float* const* input, size_t at, size_t length) {
  float* to = frame_.data() + 2 * (framing_.size() - framing_.hop() + filled_);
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

void Stream::give(Interleaving form, float* const* stems, size_t at, size_t length) const {
  for (size_t j = 0; j < count_; ++j) {
    const float* from = hops_.data() + 2 * (j * framing_.hop() + filled_);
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

void Stream::step() {
  const size_t hop = framing_.hop();
  engine_.step(separator_.latest(), frame_.data(), {hops_.data(), 2 * hop});
  std::copy(frame_.data() + 2 * hop, frame_.data() + frame_.size(), frame_.data());
  filled_ = 0;
  // The first frames ring before the sound begins; the latency is to be silent instead.
  const size_t early = std::min(lead_in_, hop);
  for (size_t j = 0; j < count_; ++j) std::fill_n(hops_.data() + 2 * j * hop, 2 * early, 0.0F);
  lead_in_ -= early;
}

void Stream::clear() {
  engine_.reset();
  std::fill(frame_.begin(), frame_.end(), 0.0F);
  std::fill(hops_.begin(), hops_.end(), 0.0F);
  filled_ = 0;
  lead_in_ = latency_ - framing_.hop();
}

}  // namespace unpan
