// NumPy arrays at the boundary. Every binding checks the shapes that it relies on.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <complex>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

#include "dsp/spectra.hpp"
#include "engine/engine.hpp"
#include "scene/scene.hpp"

namespace unpan::bindings {

namespace py = pybind11;

using Floats = py::array_t<float, py::array::c_style>;
using Complexes = py::array_t<std::complex<float>, py::array::c_style>;
using Sources = std::vector<SceneSource>;

constexpr py::ssize_t kAny = -1;

inline void require_shape(const py::array& array, const char* name,
                          std::initializer_list<py::ssize_t> shape) {
  bool fits = array.ndim() == static_cast<py::ssize_t>(shape.size());
  std::string expected;
  py::ssize_t axis = 0;
  for (const py::ssize_t length : shape) {
    fits = fits && (length == kAny || array.shape(axis) == length);
    expected += (axis++ ? ", " : "") + (length == kAny ? "n" : std::to_string(length));
  }
  if (!fits) throw py::value_error(std::string(name) + " must have the shape (" + expected + ").");
}

inline size_t extent(const py::array& array, py::ssize_t axis) {
  return static_cast<size_t>(array.shape(axis));
}

inline py::ssize_t as_extent(size_t length) { return static_cast<py::ssize_t>(length); }

// Ends before the caller returns an array, which takes the GIL.
template <class Work>
auto without_gil(Work work) {
  const py::gil_scoped_release release;
  return work();
}

template <class Sink>
void add_block(Sink& sink, const Floats& block) {
  require_shape(block, "block", {kAny, 2});
  const py::gil_scoped_release release;
  sink.add(block.data(), extent(block, 0));
}

inline std::vector<Source> as_sources(const Sources& sources) {
  return {sources.begin(), sources.end()};
}

inline const char* name_of(ChannelState state) {
  constexpr const char* kNames[] = {"stereo",    "silent",     "identical",
                                    "left dead", "right dead", "inverted"};
  return kNames[static_cast<size_t>(state)];
}

inline Load load_of(bool even) { return even ? Load::kEven : Load::kBursts; }

inline SpectraShape spectra_shape(const Complexes& spectra, py::ssize_t bins = kAny) {
  require_shape(spectra, "spectra", {2, kAny, bins});
  return {extent(spectra, 1), extent(spectra, 2)};
}

}  // namespace unpan::bindings
