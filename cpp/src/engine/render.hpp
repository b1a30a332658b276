#pragma once

#include <complex>
#include <cstddef>

#include "dsp/alignment.hpp"
#include "dsp/framing.hpp"
#include "engine/engine.hpp"
#include "engine/separator.hpp"

namespace unpan {

// Separates samples [begin, end) of a whole interleaved recording; `out` receives sample `begin`
// first. It starts as many frames early as the method remembers, so the result does not depend on
// how a recording is divided among calls or threads. The caller has checked the samples.
// If `audio` is only a part, paths need the sample of the recording at which it starts.
void render(const Framing& framing, const Separator& separator, const float* audio, size_t length,
            size_t begin, size_t end, StemBuffer out, const Alignment& alignment = {},
            ptrdiff_t start = 0);

// The samples before and after a stretch that bear on its stems, in whole hops.
struct Context {
  size_t before, after;
};
Context context_of(const Framing& framing, const Separator& separator, const Alignment& alignment);

// The same for a caller's own spectra: [2][frames][bins] to [sources][2][frames][bins].
void render_spectra(const Separator& separator, const std::complex<float>* spectra, size_t frames,
                    std::complex<float>* stems);

}  // namespace unpan
