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

using Points = std::vector<std::pair<double, double>>;

SceneSource make_source(double pan, double delay, const Points& path, double bin_hz,
                        std::vector<int16_t> response) {
  SceneSource source{{pan, delay, {}, {bin_hz, std::move(response)}}};
  for (const auto& [seconds, to] : path) source.path.push_back({seconds, to});
  check_path(source.path);
  if (source.response) check_response(source.response);
  return source;
}

Floats sampled_response(const SceneSource& source, double bin_hz, size_t bins) {
  require(source.response && bin_hz > 0 && bin_hz <= kMaxRate, "There is no response to sample.");
  Floats rows({size_t{3}, bins});
  sample_response(source.response, bin_hz, bins, {rows.mutable_data(), bins});
  return rows;
}

Points points_of(const SceneSource& source) {
  Points points;
  for (const auto& [seconds, pan] : source.path) points.emplace_back(seconds, pan);
  return points;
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
  py::class_<SceneSource>(module, "Source")
      .def(py::init(&make_source))
      .def_readonly("pan", &SceneSource::pan)
      .def_readonly("delay", &SceneSource::delay)
      .def_readonly("share", &SceneSource::share)
      .def_readonly("confidence", &SceneSource::confidence)
      .def("sampled_response", &sampled_response)
      .def_property_readonly("path", &points_of)
      .def_property_readonly("response", [](const SceneSource& source) {
        return std::pair{source.response.bin_hz, source.response.points};
      });
  py::class_<Scene>(module, "Scene")
      .def(py::init<>())
      .def_readwrite("rate", &Scene::rate)
      .def_readwrite("sources", &Scene::sources)
      .def_readwrite("alignment", &Scene::alignment)
      .def_readwrite("whole", &Scene::whole)
      .def_readwrite("diffuse", &Scene::diffuse);
  py::class_<SceneRequest>(module, "SceneRequest")
      .def(py::init<>())
      .def("check", &SceneRequest::check)
      .def_readwrite("count", &SceneRequest::count)
      .def_readwrite("max_delay", &SceneRequest::max_delay)
      .def_readwrite("offset", &SceneRequest::offset)
      .def_readwrite("inverted", &SceneRequest::inverted)
      .def_readwrite("notices_movement", &SceneRequest::notices_movement)
      .def_readwrite("room", &SceneRequest::room)
      .def_readwrite("moving", &SceneRequest::moving);
  py::class_<Survey>(module, "Survey")
      .def_readonly("histograms", &Survey::histograms)
      .def_property_readonly("state", [](const Survey& survey) { return name_of(survey.state); })
      .def_readonly("located", &Survey::located)
      .def_readonly("seems_a_room", &Survey::seems_a_room)
      .def_readonly("seems_to_move", &Survey::seems_to_move)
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
