#include "engine/stream.hpp"

#include <array>
#include <memory>

#include "arrays.hpp"
#include "bindings.hpp"
#include "limits.hpp"
#include "scene/scene.hpp"

namespace unpan::bindings {
namespace {

std::unique_ptr<Stream> stream_of_scene(const Scene& scene, const Framing& framing,
                                        const Options& options, bool even_load) {
  const py::gil_scoped_release release;
  return make_stream(scene, framing, options, load_of(even_load));
}

void check(StreamStatus status) {
  if (status == StreamStatus::kOk) return;
  const py::module_ errors = py::module_::import("unpan._base.errors");
  if (status == StreamStatus::kBusy) {
    py::set_error(errors.attr("StreamBusyError"),
                  "Another thread is using this stream: give each thread a stream of its own.");
  } else {
    py::set_error(errors.attr("AudioError"), "The block holds NaN, infinity or a huge sample.");
  }
  throw py::error_already_set();
}

// Makes (sources, length, 2) stems, and has `fill` write them with the GIL released.
template <class Fill>
Floats stems_from(const Stream& stream, size_t length, Fill fill) {
  Floats stems({stream.count(), length, size_t{2}});
  std::array<float*, kMaxSources> starts{};
  for (size_t j = 0; j < stream.count(); ++j) starts[j] = stems.mutable_data() + j * 2 * length;
  check(without_gil([&] { return fill(starts.data()); }));
  return stems;
}

Floats process(Stream& stream, const Floats& block) {
  require_shape(block, "block", {kAny, 2});
  const float* input = block.data();
  const size_t length = extent(block, 0);
  return stems_from(stream, length, [&](float* const* stems) {
    return stream.process(Interleaving::kInterleaved, &input, length, stems);
  });
}

Floats flush(Stream& stream) {
  return stems_from(stream, stream.latency(), [&](float* const* stems) {
    return stream.flush(Interleaving::kInterleaved, stems);
  });
}

void set_sources(Stream& stream, const Sources& sources) {
  const py::gil_scoped_release release;
  stream.set_sources(as_sources(sources));
}

}  // namespace

void bind_stream(py::module_& module) {
  py::class_<Stream>(module, "Stream")
      .def(py::init(&stream_of_scene))
      .def_property_readonly("latency", &Stream::latency)
      .def("process", &process)
      .def("flush", &flush)
      .def("reset", [](Stream& stream) { check(stream.reset()); })
      .def("set_sources", &set_sources);
}

}  // namespace unpan::bindings
