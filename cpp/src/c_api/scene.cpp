#include "scene/scene.hpp"

#include <algorithm>
#include <utility>

#include "c_api/arguments.hpp"
#include "c_api/status.hpp"
#include "dsp/samples.hpp"
#include "engine/render.hpp"
#include "limits.hpp"
#include "scene/finder.hpp"

using namespace unpan;
using namespace unpan::c_api;

namespace {

template <class Handle>
auto& source_of(Handle* scene, size_t stem) {
  require(scene != nullptr, "scene must not be null.");
  require(stem < scene->sources.size(), "stem must be less than unpan_scene_count.");
  return scene->sources[stem];
}

void separate(const Setup& setup, const Scene& scene, const float* input, size_t length,
              float* stems) {
  require_array(input, length, "input");
  require_array(stems, length, "stems");
  const auto separator = make_separator(scene, setup.options, setup.framing.bins());
  if (!usable(input, 2 * length)) throw UnusableSample();
  if (scene.whole) {
    std::copy_n(input, 2 * length, stems);
    return;
  }
  render(setup.framing, *separator, input, length, 0, length, {stems, 2 * length}, scene.alignment);
}

}  // namespace

unpan_status unpan_scene_create(const unpan_config* config, int rate, const float* input,
                                size_t length, size_t count, unpan_scene** scene) {
  return guarded([&] {
    require(scene != nullptr, "scene must not be null.");
    *scene = nullptr;
    require_array(input, length, "input");
    const SceneRequest request = read_request(config, count);
    if (!usable(input, 2 * length)) throw UnusableSample();
    *scene = new unpan_scene{find_scene(rate, request, input, length)};
  });
}

unpan_status unpan_scene_create_given(const unpan_config* config, int rate,
                                      const unpan_source* sources, size_t count,
                                      unpan_scene** scene) {
  return guarded([&] {
    require(scene != nullptr, "scene must not be null.");
    *scene = nullptr;
    require_range("The sample rate in Hz", rate, kMinRate, kMaxRate);
    *scene = new unpan_scene{given_scene(read_config(config, rate), rate, sources, count)};
  });
}

void unpan_scene_destroy(unpan_scene* scene) { delete scene; }

size_t unpan_scene_count(const unpan_scene* scene) { return scene ? scene->sources.size() : 0; }

unpan_status unpan_scene_source(const unpan_scene* scene, size_t stem,
                                unpan_located_source* source) {
  return guarded([&] {
    require(source != nullptr, "source must not be null.");
    const SceneSource& found = source_of(scene, stem);
    *source = {{found.pan, found.delay}, found.share, found.confidence};
  });
}

size_t unpan_scene_path(const unpan_scene* scene, size_t stem, unpan_waypoint* points,
                        size_t capacity) {
  if (stem >= unpan_scene_count(scene)) return 0;
  const Path& path = scene->sources[stem].path;
  for (size_t at = 0; points && at < std::min(capacity, path.size()); ++at)
    points[at] = {path[at].seconds, path[at].pan};
  return path.size();
}

unpan_status unpan_scene_set_path(unpan_scene* scene, size_t stem, const unpan_waypoint* points,
                                  size_t count) {
  return guarded([&] {
    SceneSource& source = source_of(scene, stem);
    require_range("count", static_cast<double>(count), 0, kMaxWaypoints);
    require_array(points, count, "points");
    Path path(count);
    for (size_t at = 0; at < count; ++at) path[at] = {points[at].seconds, points[at].pan};
    check_path(path);
    if (count > 0) source.pan = path.front().pan;
    source.path = std::move(path);
    scene->whole = false;
  });
}

size_t unpan_scene_response(const unpan_scene* scene, size_t stem, double* bin_hz, short* points,
                            size_t capacity) {
  if (stem >= unpan_scene_count(scene)) return 0;
  const Response& response = scene->sources[stem].response;
  if (bin_hz) *bin_hz = response.bin_hz;
  if (points) std::copy_n(response.points.begin(), 3 * std::min(capacity, response.bins()), points);
  return response.bins();
}

unpan_status unpan_scene_set_response(unpan_scene* scene, size_t stem, double bin_hz,
                                      const short* points, size_t bins) {
  return guarded([&] {
    SceneSource& source = source_of(scene, stem);
    require_range("bins", static_cast<double>(bins), 1, kMaxFftSize / 2.0 + 1);
    require_array(points, bins, "points");
    Response response{bin_hz, {points, points + 3 * bins}};
    check_response(response);
    source.response = std::move(response);
  });
}

double unpan_scene_offset(const unpan_scene* scene) { return scene ? scene->alignment.offset : 0; }

int unpan_scene_inverted(const unpan_scene* scene) { return scene && scene->alignment.inverted; }

double unpan_scene_diffuse(const unpan_scene* scene) { return scene ? scene->diffuse : 0; }

unpan_status unpan_separate_scene(const unpan_config* config, const unpan_scene* scene,
                                  const float* input, size_t length, float* stems) {
  return guarded([&] {
    const Scene found = read_scene(config, scene);
    separate(read_config(config, found.rate, found.is_room()), found, input, length, stems);
  });
}

unpan_status unpan_separate(const unpan_config* config, int rate, const unpan_source* sources,
                            size_t count, const float* input, size_t length, float* stems) {
  return guarded([&] {
    const Setup setup = read_config(config, rate);
    separate(setup, given_scene(setup, rate, sources, count), input, length, stems);
  });
}
