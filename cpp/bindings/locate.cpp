#include "arrays.hpp"
#include "bindings.hpp"
#include "locate/delay_map.hpp"
#include "locate/locator.hpp"
#include "locate/salience.hpp"

namespace unpan::bindings {
namespace {

using Doubles = py::array_t<double, py::array::c_style>;

// A view, which the NumPy reference writes and the pictures read.
Doubles pan_tallies(const py::object& owner) {
  return Doubles({kBands, size_t{kLevels}, size_t{kColumns}, sizeof(PanTally) / sizeof(double)},
                 &owner.cast<Histograms&>().pans.front().energy, owner);
}

Doubles delay_tallies(const py::object& owner) {
  auto& histograms = owner.cast<Histograms&>();
  if (!histograms.seeks_delays()) throw py::value_error("No delays were sought.");
  return Doubles({size_t{kInPhaseColumns}, histograms.bins, sizeof(DelayTally) / sizeof(double)},
                 &histograms.delays.front().energy, owner);
}

Finding decide_unlocked(const Histograms& histograms, size_t count) {
  return without_gil([&] { return decide(histograms, count); });
}

// The delays, and the heights by pan and delay.
std::pair<Doubles, Doubles> delay_map(const Histograms& histograms) {
  if (!histograms.seeks_delays()) throw py::value_error("No delays were sought.");
  const DelayMap map(histograms);
  const int steps = 2 * map.reach() + 1;
  Doubles delays(steps);
  Doubles heights({kInPhaseColumns, steps});
  for (int step = -map.reach(); step <= map.reach(); ++step) {
    delays.mutable_at(step + map.reach()) = static_cast<double>(step) / kStepsPerSample;
    for (int column = 0; column < kInPhaseColumns; ++column) {
      heights.mutable_at(column, step + map.reach()) = map.height(column, step);
    }
  }
  return {delays, heights};
}

}  // namespace

void bind_locate(py::module_& module) {
  module.attr("CONFIDENT") = kConfident;
  py::class_<ChannelMeter>(module, "ChannelMeter")
      .def(py::init())
      .def("add", &add_block<ChannelMeter>)
      .def("state", [](const ChannelMeter& meter) { return name_of(meter.state()); });
  py::class_<LocatedSource>(module, "LocatedSource")
      .def_readonly("pan", &LocatedSource::pan)
      .def_readonly("delay", &LocatedSource::delay)
      .def_readonly("share", &LocatedSource::share)
      .def_readonly("confidence", &LocatedSource::confidence);
  py::class_<Finding>(module, "Finding")
      .def_property_readonly("state", [](const Finding& finding) { return name_of(finding.state); })
      .def_readonly("sources", &Finding::sources);
  py::class_<Histograms>(module, "Histograms")
      .def(py::init<int, double>())
      .def_readonly("max_delay", &Histograms::max_delay)
      .def_readwrite("length", &Histograms::length)
      .def_property_readonly("channels",
                             [](Histograms& histograms) { return &histograms.channels; })
      .def_property_readonly("pan_tallies", &pan_tallies)
      .def_property_readonly("delay_tallies", &delay_tallies)
      .def("decide", &decide_unlocked)
      .def("salience", &salience)
      .def("delay_map", &delay_map);
  py::class_<Locator>(module, "Locator")
      .def(py::init<int, double>())
      .def("add", &add_block<Locator>)
      .def("histograms", &Locator::histograms);
}

}  // namespace unpan::bindings
