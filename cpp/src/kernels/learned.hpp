// What comes before and after the learned method's network: its cues, and the Wiener filter that
// it steers. python/unpan/reference/learned_cues.py and learned_wiener.py say what each means.
//
// Here frame.bins is a multiple of simd::kMaxLanes, and that many zeros lie between rows.
#pragma once

#include <cstddef>
#include <cstdint>

#include "simd/spectrum.hpp"

namespace unpan::kernels {

constexpr size_t kMixtureCues = 6;
constexpr size_t kSourceCues = 18;
constexpr size_t kControls = 2;  // of a source: its log power, and the logit of its width

constexpr size_t kCueHistory = 31;  // earlier frames in a memory
constexpr size_t kCueScratchRows = 20;
constexpr size_t kMixtureMemoryRows = 2 * kCueHistory + 1;
constexpr size_t kSourceMemoryRows = 4 * kCueHistory;

struct CueRows {
  Rows cues;       // out: the mixture's, then one source's
  Rows scratch;    // mixture_cues leaves values here for source_cues
  Rows memory;     // kept from frame to frame: the mixture's, then each source's
  uint64_t frame;  // its number, which turns the memories' rings
};

template <class Isa>
void mixture_cues(Isa, const Frame& frame, float bin_hz, const CueRows& rows);

// Reads the source's estimate from frame.stems.
template <class Isa>
void source_cues(Isa, const Frame& frame, size_t source, const CueRows& rows);

// The controls that the first stage corrects, from the cues that source_cues has just made.
template <class Isa>
void start_controls(Isa, const CueRows& rows, size_t bins, Rows controls);

template <class Isa>
void correct_controls(Isa, Rows corrections, size_t bins, Rows controls);

// Stereo stems that sum to the mix. `controls` has kControls rows for each source.
// They replace all but the share `kept` of the stems that the frame holds.
template <class Isa>
void wiener_stems(Isa, const Frame& frame, Rows controls, float kept);

}  // namespace unpan::kernels
