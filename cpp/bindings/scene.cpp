#include "scene/scene.hpp"

#include "arrays.hpp"
#include "bindings.hpp"
#include "limits.hpp"
#include "scene/finder.hpp"

namespace unpan::bindings {
namespace {

Floats corrected(const Alignment& alignment, const Floats& audio, ptrdiff_t begin, ptrdiff_t end) {
  require_shape(audio, "audio", {kAny, 2});
  require(begin <= end, "A stretch must not end before it begins.");
  Floats stretch({end - begin, ptrdiff_t{2}});
  float* out = stretch.mutable_data();
  const AlignmentFilter filter(alignment);
  without_gil([&] { filter.apply(audio.data(), extent(audio, 0), begin, end, out); });
  return stretch;
}

}  // namespace

void bind_scene(py::module_& module) {
  using Unlocked = py::call_guard<py::gil_scoped_release>;
  module.def("max_offset", &max_offset);
  py::class_<Alignment>(module, "Alignment")
      .def(py::init<double, bool>())
      .def_readonly("offset", &Alignment::offset)
      .def_readonly("inverted", &Alignment::inverted)
      .def_property_readonly("reach",
                             [](const Alignment& one) { return AlignmentFilter(one).reach(); })
      .def("corrected", &corrected);
  py::class_<Scene>(module, "Scene")
      .def(py::init<>())
      .def_readwrite("rate", &Scene::rate)
      .def_readwrite("sources", &Scene::sources)
      .def_readwrite("alignment", &Scene::alignment)
      .def_readwrite("whole", &Scene::whole)
      .def_readwrite("diffuse", &Scene::diffuse);
  py::class_<SceneRequest>(module, "SceneRequest")
      .def(py::init<>())
      .def_readwrite("count", &SceneRequest::count)
      .def_readwrite("max_delay", &SceneRequest::max_delay)
      .def_readwrite("offset", &SceneRequest::offset)
      .def_readwrite("inverted", &SceneRequest::inverted);
  py::class_<Survey>(module, "Survey")
      .def_readonly("histograms", &Survey::histograms)
      .def_readonly("finding", &Survey::finding)
      .def_readonly("scene", &Survey::scene);
  py::class_<SceneFinder>(module, "SceneFinder")
      .def(py::init<int, const SceneRequest&>())
      .def("add", &add_block<SceneFinder>)
      .def("end_pass", &SceneFinder::end_pass, Unlocked())
      .def_property_readonly("undone", &SceneFinder::undone)
      .def("survey", &SceneFinder::survey, Unlocked())
      .def("survey_of", &SceneFinder::survey_of, Unlocked());
}

}  // namespace unpan::bindings
