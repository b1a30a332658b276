#include "c_api/status.hpp"

#include <cstdio>

namespace unpan::c_api {
namespace {

// A thread's first use may allocate, so real-time functions leave it alone.
thread_local char last_error[256] = "No error.";

}  // namespace

unpan_status fail(unpan_status status, const char* cause) noexcept {
  std::snprintf(last_error, sizeof last_error, "%s", cause ? cause : unpan_status_message(status));
  return status;
}

}  // namespace unpan::c_api

const char* unpan_version(void) { return UNPAN_VERSION; }

const char* unpan_last_error(void) { return unpan::c_api::last_error; }

const char* unpan_status_message(unpan_status status) {
  switch (status) {
    case UNPAN_OK:
      return "No error.";
    case UNPAN_ERROR_ARGUMENT:
      return "A pointer is null, or a size or setting is out of range: see unpan.h.";
    case UNPAN_ERROR_SAMPLE:
      return "The input holds NaN, infinity or a huge value: repair it, or scale it to about 1.";
    case UNPAN_ERROR_BUSY:
      return "Another thread is using this stream: give each thread a stream of its own.";
    case UNPAN_ERROR_MEMORY:
      return "There is not enough memory: free some, or use a smaller fft_size.";
    case UNPAN_ERROR_INTERNAL:
      return "Something failed inside unpan: please report it.";
  }
  return "That is not a status of this version of unpan.";
}
