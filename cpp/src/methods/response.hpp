// How a talker in a room reaches the two microphones, frequency by frequency.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "dsp/framing.hpp"

namespace unpan {

// A frame must outlast most of the reverberation: about a third of a second.
inline size_t room_fft_size(int rate) { return 4 * default_fft_size(rate); }
constexpr size_t kRoomOverlap = 4;  // frames that cover one sample

constexpr double kLongestResponse = 0.9995;  // at 1 a covariance would be singular
constexpr double kResponseUnit = 32767;

// The talker's covariance at each frequency from 0 Hz up, as the point in the unit ball that
// kernels/room_model.hpp describes. Whole numbers save and load exactly.
struct Response {
  double bin_hz = 0;
  std::vector<int16_t> points;  // [bin][3], in kResponseUnit

  size_t bins() const { return points.size() / 3; }
  explicit operator bool() const { return !points.empty(); }
};

void check_response(const Response& response);  // throws std::invalid_argument

// Three rows for a frame of any size and rate. Each bin gets the mean of the points that it covers,
// and those above the response get only its last level difference.
void sample_response(const Response& response, double bin_hz, size_t bins, Rows out);

}  // namespace unpan
