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
  module.attr("MAX_TALKERS") = kMaxTalkers;
  module.attr("MAX_WAYPOINTS") = kMaxWaypoints;
  module.attr("MAX_PATH_SECONDS") = kMaxPathSeconds;
  module.attr("ROOM_OVERLAP") = kRoomOverlap;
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

// The pans of the sources and any imagined neighbours at each time, and their delays.
auto modelled_positions(const Options& options, const Sources& sources, size_t bins,
                        const std::vector<double>& seconds) {
  const MixingModel mixing(modelled_sources(options, as_sources(sources), bins), kMinRate, bins);
  std::vector<Steering> steering(mixing.count());
  std::vector<std::vector<double>> pans;
  for (const double time : seconds) {
    mixing.steer_at(time, steering.data());
    std::vector<double>& row = pans.emplace_back();
    for (const Steering& source : steering) row.push_back(source.pan);
  }
  std::vector<double> delays;
  for (const Source& source : mixing.sources()) delays.push_back(source.delay);
  return std::pair{pans, delays};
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
      .def("check_suits", &Method::check_suits)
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
  module.def("room_fft_size", &room_fft_size);
  module.def("find_option", &find_option);
  module.def("find_method", &find_method);
  module.def("modelled_positions", &modelled_positions);
  module.def("find_shared_position",
             [](const Sources& sources) { return find_shared_position(as_sources(sources)); });
}

}  // namespace unpan::bindings
