#include "scene/scene.hpp"

#include <algorithm>

#include "c_api/arguments.hpp"
#include "c_api/status.hpp"
#include "dsp/samples.hpp"
#include "engine/render.hpp"
#include "limits.hpp"
#include "scene/finder.hpp"

using namespace unpan;
using namespace unpan::c_api;

namespace {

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

void unpan_scene_destroy(unpan_scene* scene) { delete scene; }

size_t unpan_scene_count(const unpan_scene* scene) { return scene ? scene->sources.size() : 0; }

unpan_status unpan_scene_source(const unpan_scene* scene, size_t stem,
                                unpan_located_source* source) {
  return guarded([&] {
    require(scene && source, "scene and source must not be null.");
    require(stem < scene->sources.size(), "stem must be less than unpan_scene_count.");
    *source = to_c(scene->sources[stem]);
  });
}

double unpan_scene_offset(const unpan_scene* scene) { return scene ? scene->alignment.offset : 0; }

int unpan_scene_inverted(const unpan_scene* scene) { return scene && scene->alignment.inverted; }

double unpan_scene_diffuse(const unpan_scene* scene) { return scene ? scene->diffuse : 0; }

unpan_status unpan_separate_scene(const unpan_config* config, const unpan_scene* scene,
                                  const float* input, size_t length, float* stems) {
  return guarded([&] {
    const Scene found = read_scene(config, scene);
    separate(read_config(config, found.rate), found, input, length, stems);
  });
}

unpan_status unpan_separate(const unpan_config* config, int rate, const unpan_source* sources,
                            size_t count, const float* input, size_t length, float* stems) {
  return guarded([&] {
    const Setup setup = read_config(config, rate);
    separate(setup, given_scene(setup, rate, sources, count), input, length, stems);
  });
}
