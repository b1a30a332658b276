// Exceptions end here.
#pragma once

#include <exception>
#include <new>
#include <stdexcept>

#include "engine/stream_status.hpp"
#include "unpan/unpan.h"

namespace unpan::c_api {

struct UnusableSample : std::exception {};

// Keeps the cause for unpan_last_error, and returns the status.
unpan_status fail(unpan_status status, const char* cause = nullptr) noexcept;

inline unpan_status status_of(StreamStatus status) {
  if (status == StreamStatus::kOk) return UNPAN_OK;
  return status == StreamStatus::kBusy ? UNPAN_ERROR_BUSY : UNPAN_ERROR_SAMPLE;
}

template <class Work>
unpan_status guarded(Work work) noexcept {
  try {
    work();
    return UNPAN_OK;
  } catch (const std::invalid_argument& error) {
    return fail(UNPAN_ERROR_ARGUMENT, error.what());
  } catch (const UnusableSample&) {
    return fail(UNPAN_ERROR_SAMPLE);
  } catch (const std::bad_alloc&) {
    return fail(UNPAN_ERROR_MEMORY);
  } catch (...) {
    return fail(UNPAN_ERROR_INTERNAL);
  }
}

}  // namespace unpan::c_api
