// The limits, the tables and the checks that the core owns, for Python to ask.
#include "arrays.hpp"
#include "bindings.hpp"
#include "limits.hpp"
#include "methods/methods.hpp"
#include "methods/sources.hpp"

namespace unpan::bindings {
namespace {

void bind_limits(py::module_& module) {
  module.attr("MIN_RATE") = kMinRate;
  module.attr("MAX_RATE") = kMaxRate;
  module.attr("MAX_SOURCES") = kMaxSources;
  module.attr("MIN_FFT_SIZE") = kMinFftSize;
  module.attr("MAX_FFT_SIZE") = kMaxFftSize;
  module.attr("MAX_OVERLAP") = kMaxOverlap;
  module.attr("MAX_STEPS") = kMaxSteps;
  module.attr("MAX_ITERATIONS") = kMaxIterations;
  module.attr("MAX_GAIN_DB") = kMaxGainDb;
  module.attr("MAX_SAMPLE") = kMaxSample;
  module.attr("MAX_BIN") = kMaxBin;
  module.attr("MAX_PLANE") = kMaxPlane;
  module.attr("MAX_PATH") = kMaxPath;
  module.attr("EXPONENT_RANGE") = std::pair{kMinExponent, kMaxExponent};
  module.attr("FRAME_PER_DELAY") = kFramePerDelay;
  module.attr("NEIGHBOUR_SPAN") = kDefaultNeighbourSpan;
}

PansAndDelays with_neighbours(const Options& options, const PansAndDelays& sources, size_t bins) {
  PansAndDelays modelled;
  for (const auto& [pan, delay] : modelled_sources(options, as_sources(sources), bins)) {
    modelled.emplace_back(pan, delay);
  }
  return modelled;
}

}  // namespace

void bind_rules(py::module_& module) {
  bind_limits(module);
  py::class_<OptionSpec>(module, "OptionSpec")
      .def_readonly("default", &OptionSpec::fallback)
      .def_readonly("low", &OptionSpec::low)
      .def_readonly("high", &OptionSpec::high)
      .def_readonly("whole", &OptionSpec::whole)
      .def_readonly("choices", &OptionSpec::choices);
  py::class_<Method>(module, "Method")
      .def_readonly("needs_neighbours", &Method::needs_neighbours)
      .def_property_readonly("takes_delays", &Method::takes_delays);
  py::class_<Options>(module, "Options")
      .def(py::init<>())
      .def_readwrite("method", &Options::method)
      .def_readwrite("values", &Options::values)
      .def_readwrite("neighbour_span", &Options::neighbour_span)
      .def_readwrite("mask", &Options::mask)
      .def_readwrite("mask_exponent", &Options::mask_exponent)
      .def_readwrite("low_hz", &Options::low_hz)
      .def_readwrite("high_hz", &Options::high_hz)
      .def("set_weights", [](Options& options, std::string_view bytes) {
        options.weights.assign(bytes.begin(), bytes.end());
      });
  module.def("find_option", &find_option);
  module.def("find_method", &find_method);
  module.def("modelled_sources", &with_neighbours);
  module.def("find_shared_position", [](const PansAndDelays& sources) {
    return find_shared_position(as_sources(sources));
  });
}

}  // namespace unpan::bindings
