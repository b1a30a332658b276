// The part of a talker's response that comes straight from the talker: one level difference and one
// delay at all frequencies. The rest is reverberation.
#pragma once

#include <complex>
#include <cstddef>

#include "room/model.hpp"

namespace unpan::room {

// The band in which talkers are compared.
constexpr double kSpeechLowHz = 125, kSpeechHighHz = 4000;

struct DirectPath {
  DirectPath(const Model& model, size_t talker);

  Point at(size_t bin) const;
  double strength() const { return std::hypot(tilt, std::abs(cross)); }  // 1 with no reverberation
  // Where a listener would place the talker, by level and by time.
  double apparent_pan() const;

  double tilt = 0;  // the left channel's share of the power, less the right's
  std::complex<double> cross;
  double seconds = 0;  // by which the right channel is late
  double bin_hz;
};

}  // namespace unpan::room
