#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <utility>

namespace unpan {

// Passes objects to a real-time thread, which never waits, allocates or frees. This is a triple
// buffer: each side owns one slot, and trades it for the one in the middle.
template <class T>
class TripleBuffer {
 public:
  explicit TripleBuffer(std::unique_ptr<T> first) : current_(std::move(first)) {}

  // Any thread but the real-time one. Frees an object that is no longer in use.
  void offer(std::unique_ptr<T> next) {
    const std::lock_guard<std::mutex> lock(offering_);
    slots_[back_] = std::move(next);
    back_ = middle_.exchange(back_ | kFresh) & ~kFresh;
  }

  // The real-time thread.
  const T& latest() {
    if (middle_.load() & kFresh) {
      front_ = middle_.exchange(front_) & ~kFresh;
      std::swap(current_, slots_[front_]);
    }
    return *current_;
  }

 private:
  static constexpr unsigned kFresh = 4;

  std::unique_ptr<T> current_;
  std::unique_ptr<T> slots_[3];
  unsigned front_ = 0;
  std::atomic<unsigned> middle_{1};
  unsigned back_ = 2;
  std::mutex offering_;
};

}  // namespace unpan
