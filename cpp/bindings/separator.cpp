#include "engine/separator.hpp"

#include <memory>

#include "arrays.hpp"
#include "bindings.hpp"
#include "engine/render.hpp"
#include "limits.hpp"

namespace unpan::bindings {
namespace {

std::unique_ptr<Separator> prepare_separator(const Options& options, const Sources& sources,
                                             int rate, size_t bins) {
  const py::gil_scoped_release release;
  return std::make_unique<Separator>(options, as_sources(sources), rate, bins);
}

// Fills samples [begin, end) of `stems`, whose first sample is sample `origin` of the audio.
void render_block(const Separator& separator, const Framing& framing, const Floats& audio,
                  size_t begin, size_t end, Floats& stems, size_t origin,
                  const Alignment& alignment, ptrdiff_t start) {
  require_shape(audio, "audio", {kAny, 2});
  require_shape(stems, "stems", {as_extent(separator.count()), kAny, 2});
  const size_t length = extent(audio, 0);
  require(origin <= begin && begin <= end && end <= length && end - origin <= extent(stems, 1),
          "The block lies outside the arrays.");
  const StemBuffer out{stems.mutable_data() + 2 * (begin - origin), 2 * extent(stems, 1)};
  const py::gil_scoped_release release;
  render(framing, separator, audio.data(), length, begin, end, out, alignment, start);
}

Complexes separate_spectra(const Separator& separator, const Complexes& spectra) {
  const SpectraShape shape = spectra_shape(spectra, as_extent(separator.bins()));
  Complexes stems({separator.count(), size_t{2}, shape.frames, shape.bins});
  std::complex<float>* out = stems.mutable_data();
  without_gil([&] { render_spectra(separator, spectra.data(), shape.frames, out); });
  return stems;
}

}  // namespace

void bind_separator(py::module_& module) {
  using namespace py::literals;
  py::class_<Separator>(module, "Separator")
      .def(py::init(&prepare_separator))
      .def_property_readonly("lookahead", &Separator::lookahead)
      .def_property_readonly("history", &Separator::history)
      .def_property_readonly("sums_to_mix", &Separator::sums_to_mix)
      .def("render", &render_block, "framing"_a, "audio"_a, "begin"_a, "end"_a,
           "stems"_a.noconvert(), "origin"_a, "alignment"_a = Alignment{}, "start"_a = 0)
      .def("context",
           [](const Separator& separator, const Framing& framing, const Alignment& alignment) {
             const Context context = context_of(framing, separator, alignment);
             return std::pair{context.before, context.after};
           })
      .def("separate_spectra", &separate_spectra);
}

}  // namespace unpan::bindings
