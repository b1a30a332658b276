// How a call in the audio callback ends, where nothing may wait or throw.
#pragma once

#include <atomic>

namespace unpan {

enum class StreamStatus { kOk, kUnusableSample, kBusy };

// Does the work, unless another thread is at it.
template <class Work>
StreamStatus exclusively(std::atomic<bool>& busy, Work work) {
  if (busy.exchange(true, std::memory_order_acquire)) return StreamStatus::kBusy;
  work();
  busy.store(false, std::memory_order_release);
  return StreamStatus::kOk;
}

}  // namespace unpan
