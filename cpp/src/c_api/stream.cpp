#include "engine/stream.hpp"

#include <algorithm>
#include <memory>

#include "c_api/arguments.hpp"
#include "c_api/status.hpp"
#include "limits.hpp"
#include "split/grid.hpp"

struct unpan_stream {
  std::unique_ptr<unpan::Stream> core;
};

namespace {

using namespace unpan;
using namespace unpan::c_api;

template <class Make>
unpan_status create(unpan_stream** stream, Make make) {
  return guarded([&] {
    require(stream != nullptr, "stream must not be null.");
    *stream = nullptr;
    *stream = new unpan_stream{make()};
  });
}

bool all_given(Interleaving form, const float* const* signals, size_t count) {
  const size_t pointers = form == Interleaving::kPlanar ? 2 * count : count;
  return signals && std::find(signals, signals + pointers, nullptr) == signals + pointers;
}

unpan_status process(unpan_stream* stream, Interleaving form, const float* const* input,
                     size_t length, float* const* stems) {
  if (!stream || length > UNPAN_MAX_BLOCK) return UNPAN_ERROR_ARGUMENT;
  if (length == 0) return UNPAN_OK;
  if (!all_given(form, input, 1) || !all_given(form, stems, stream->core->count())) {
    return UNPAN_ERROR_ARGUMENT;
  }
  return status_of(stream->core->process(form, input, length, stems));
}

unpan_status flush(unpan_stream* stream, Interleaving form, float* const* stems) {
  if (!stream || !all_given(form, stems, stream->core->count())) return UNPAN_ERROR_ARGUMENT;
  return status_of(stream->core->flush(form, stems));
}

}  // namespace

unpan_status unpan_stream_create(const unpan_config* config, int rate, const unpan_source* sources,
                                 size_t count, unpan_stream** stream) {
  return create(stream, [&] {
    const Setup setup = read_config(config, rate);
    return make_stream(given_scene(setup, rate, sources, count), setup.framing, setup.options,
                       read_load(config));
  });
}

unpan_status unpan_stream_create_scene(const unpan_config* config, const unpan_scene* scene,
                                       unpan_stream** stream) {
  return create(stream, [&] {
    const Scene found = read_scene(config, scene);
    const Setup setup = read_config(config, found.rate, found.is_room());
    return make_stream(found, setup.framing, setup.options, read_load(config));
  });
}

unpan_status unpan_stream_create_split(const unpan_config* config, int rate, const unsigned* kinds,
                                       size_t count, unpan_stream** stream) {
  return create(stream, [&] {
    return std::make_unique<Stream>(split::framing_at(rate), read_split(config, rate, kinds, count),
                                    read_load(config));
  });
}

void unpan_stream_destroy(unpan_stream* stream) { delete stream; }

size_t unpan_stream_latency(const unpan_stream* stream) {
  return stream ? stream->core->latency() : 0;
}

unpan_status unpan_stream_process_interleaved(unpan_stream* stream, const float* input,
                                              size_t length, float* const* stems) {
  return process(stream, Interleaving::kInterleaved, &input, length, stems);
}

unpan_status unpan_stream_process_planar(unpan_stream* stream, const float* const* input,
                                         size_t length, float* const* stems) {
  return process(stream, Interleaving::kPlanar, input, length, stems);
}

unpan_status unpan_stream_flush_interleaved(unpan_stream* stream, float* const* stems) {
  return flush(stream, Interleaving::kInterleaved, stems);
}

unpan_status unpan_stream_flush_planar(unpan_stream* stream, float* const* stems) {
  return flush(stream, Interleaving::kPlanar, stems);
}

unpan_status unpan_stream_reset(unpan_stream* stream) {
  return stream ? status_of(stream->core->reset()) : UNPAN_ERROR_ARGUMENT;
}

unpan_status unpan_stream_set_sources(unpan_stream* stream, const unpan_source* sources,
                                      size_t count) {
  return guarded([&] {
    require(stream != nullptr, "stream must not be null.");
    stream->core->set_sources(read_sources(sources, count));
  });
}
