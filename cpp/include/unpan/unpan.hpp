// A C++11 owner for the stream of unpan.h, which states the units and the real-time contract.
#ifndef UNPAN_UNPAN_HPP
#define UNPAN_UNPAN_HPP

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <vector>

#include "unpan/unpan.h"

namespace unpan {
// Keeps these names apart from the library's own when it is linked statically.
inline namespace v1 {

using Config = unpan_config;
using Source = unpan_source;

class Error : public std::runtime_error {
 public:
  explicit Error(unpan_status status) : std::runtime_error(unpan_last_error()), status_(status) {}
  unpan_status status() const noexcept { return status_; }

 private:
  unpan_status status_;
};

inline Config default_config() noexcept {
  Config config;
  unpan_config_init(&config, sizeof config);
  return config;
}

// What is not real-time safe throws Error. What is, returns a status.
class Stream {
 public:
  Stream(int rate, const std::vector<Source>& sources, const Config& config = default_config()) {
    unpan_stream* handle = nullptr;
    check(unpan_stream_create(&config, rate, sources.data(), sources.size(), &handle));
    handle_.reset(handle);
  }

  // Stem j holds kinds[j], such as UNPAN_VOCALS or UNPAN_DRUMS | UNPAN_BASS.
  static Stream split(int rate, const std::vector<unsigned>& kinds,
                      const Config& config = default_config()) {
    unpan_stream* handle = nullptr;
    check(unpan_stream_create_split(&config, rate, kinds.data(), kinds.size(), &handle));
    return Stream(handle);
  }

  void set_sources(const std::vector<Source>& sources) {
    check(unpan_stream_set_sources(get(), sources.data(), sources.size()));
  }

  unpan_status process_interleaved(const float* input, size_t length,
                                   float* const* stems) noexcept {
    return unpan_stream_process_interleaved(get(), input, length, stems);
  }
  unpan_status process_planar(const float* const* input, size_t length,
                              float* const* stems) noexcept {
    return unpan_stream_process_planar(get(), input, length, stems);
  }
  unpan_status flush_interleaved(float* const* stems) noexcept {
    return unpan_stream_flush_interleaved(get(), stems);
  }
  unpan_status flush_planar(float* const* stems) noexcept {
    return unpan_stream_flush_planar(get(), stems);
  }
  unpan_status reset() noexcept { return unpan_stream_reset(get()); }

  size_t latency() const noexcept { return unpan_stream_latency(get()); }
  unpan_stream* get() const noexcept { return handle_.get(); }

 private:
  struct Destroy {
    void operator()(unpan_stream* handle) const noexcept { unpan_stream_destroy(handle); }
  };

  explicit Stream(unpan_stream* handle) noexcept : handle_(handle) {}

  static void check(unpan_status status) {
    if (status != UNPAN_OK) throw Error(status);
  }

  std::unique_ptr<unpan_stream, Destroy> handle_;
};

}  // namespace v1
}  // namespace unpan

#endif
