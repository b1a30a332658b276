#pragma once

#include <cstddef>
#include <cstdint>

#include "methods/workspace.hpp"

namespace unpan::split {

// A workspace, and the number of the frame that is being worked on.
struct Moment {
  float* workspace;
  int64_t frame;

  // Frames are counted from high enough that none that a layer looks back to is negative.
  static Moment newest(float* workspace) { return {workspace, 1024 + frame_number(workspace)}; }

  Moment earlier(size_t frames) const { return {workspace, frame - static_cast<int64_t>(frames)}; }
  Rows operator()(const Ring& ring, size_t age = 0, size_t group = 0) const {
    return ring.at(workspace, earlier(age).frame, group);
  }
};

inline Rows from_row(Rows rows, size_t first) {
  return {rows.data + first * rows.stride, rows.stride};
}
inline float* row(Rows rows, size_t index) { return from_row(rows, index).data; }
inline Spectrum two_rows(Rows rows, size_t first) {
  return {row(rows, first), row(rows, first + 1)};
}

}  // namespace unpan::split
