// C++11 owners for the stream and mixer of unpan.h, which has the units and the real-time contract.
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

namespace detail {
inline void check(unpan_status status) {
  if (status != UNPAN_OK) throw Error(status);
}
}  // namespace detail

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
    detail::check(unpan_stream_create(&config, rate, sources.data(), sources.size(), &handle));
    handle_.reset(handle);
  }

  // Stem j holds kinds[j], such as UNPAN_VOCALS or UNPAN_DRUMS | UNPAN_BASS.
  static Stream split(int rate, const std::vector<unsigned>& kinds,
                      const Config& config = default_config()) {
    unpan_stream* handle = nullptr;
    detail::check(unpan_stream_create_split(&config, rate, kinds.data(), kinds.size(), &handle));
    return Stream(handle);
  }

  void set_sources(const std::vector<Source>& sources) {
    detail::check(unpan_stream_set_sources(get(), sources.data(), sources.size()));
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

  std::unique_ptr<unpan_stream, Destroy> handle_;
};

class Mixer {
 public:
  // Stem 0 is inside the range, and stem 1 is the rest.
  static Mixer position(int rate, const Config& config = default_config()) {
    return Mixer(unpan_mixer_create, rate, config);
  }
  // Stems 0 to 3 are vocals, drums, bass and other.
  static Mixer split(int rate, const Config& config = default_config()) {
    return Mixer(unpan_mixer_create_split, rate, config);
  }

  unpan_status set_gain(size_t stem, double gain_db) noexcept {
    return unpan_mixer_set_gain(get(), stem, gain_db);
  }
  unpan_status set_range(const char* method, double pan, double span, double low_hz,
                         double high_hz) noexcept {
    return unpan_mixer_set_range(get(), method, pan, span, low_hz, high_hz);
  }
  unpan_status process(const float* const* input, size_t length, float* const* output) noexcept {
    return unpan_mixer_process(get(), input, length, output);
  }
  unpan_status reset() noexcept { return unpan_mixer_reset(get()); }

  size_t latency() const noexcept { return unpan_mixer_latency(get()); }
  unpan_mixer* get() const noexcept { return handle_.get(); }

 private:
  struct Destroy {
    void operator()(unpan_mixer* handle) const noexcept { unpan_mixer_destroy(handle); }
  };

  Mixer(decltype(&unpan_mixer_create) create, int rate, const Config& config) {
    unpan_mixer* handle = nullptr;
    detail::check(create(&config, rate, &handle));
    handle_.reset(handle);
  }

  std::unique_ptr<unpan_mixer, Destroy> handle_;
};

}  // namespace v1
}  // namespace unpan

#endif
