#include "engine/render.hpp"

#include <algorithm>
#include <vector>

#include "dsp/spectra.hpp"
#include "simd/denormals.hpp"

namespace unpan {

void render(const Framing& framing, const Separator& separator, const float* audio, size_t length,
            size_t begin, size_t end, StemBuffer out) {
  if (begin >= end) return;
  constexpr size_t kCacheable = size_t{1} << 23;  // floats
  FrameEngine engine(framing, separator, separator.count() * out.stride > kCacheable);
  Buffer spare_frame(2 * framing.size());
  Buffer spare_hops(separator.count() * 2 * framing.hop());
  const StemBuffer spare{spare_hops.data(), 2 * framing.hop()};

  const auto hop = static_cast<ptrdiff_t>(framing.hop());
  const auto wanted_from = static_cast<ptrdiff_t>(begin);
  const auto wanted_to = static_cast<ptrdiff_t>(end);
  const auto lookahead = static_cast<ptrdiff_t>(separator.lookahead());
  const auto history = static_cast<ptrdiff_t>(separator.history());
  for (ptrdiff_t index = std::max<ptrdiff_t>(wanted_from / hop - history, 0);; ++index) {
    const ptrdiff_t start = framing.frame_start(index - lookahead);  // of the hop that comes out
    if (start >= wanted_to) return;
    const float* frame = framing.frame(audio, length, index, spare_frame.data());

    const ptrdiff_t from = std::max(start, wanted_from);
    const ptrdiff_t to = std::min(start + hop, wanted_to);
    if (to - from == hop) {
      engine.step(separator, frame, {out.data + 2 * (from - wanted_from), out.stride});
      continue;
    }
    engine.step(separator, frame, spare);
    for (size_t j = 0; from < to && j < separator.count(); ++j) {
      std::copy_n(spare.data + j * spare.stride + 2 * (from - start), 2 * (to - from),
                  out.data + j * out.stride + 2 * (from - wanted_from));
    }
  }
}

void render_spectra(const Separator& separator, const std::complex<float>* spectra, size_t frames,
                    std::complex<float>* stems) {
  const simd::FlushDenormals flush;
  const SpectraShape shape{frames, separator.bins()};
  const SpectraShape one_frame{1, separator.bins()};
  const std::vector<std::complex<float>> silence(one_frame.size());
  Separator::State state(separator);
  for (size_t t = 0; t < frames + separator.lookahead(); ++t) {
    if (t < frames) {
      shape.read(spectra, t, state.input());
    } else {
      one_frame.read(silence.data(), 0, state.input());
    }
    separator.separate(state);
    if (t < separator.lookahead()) continue;
    if (state.mono()) separator.pan_mono_stems(state);
    for (size_t j = 0; j < separator.count(); ++j) {
      shape.write(state.stem(j), t - separator.lookahead(), stems + j * shape.size());
    }
  }
}

}  // namespace unpan
