// From the C interface's arguments to the core's. All throw std::invalid_argument.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "dsp/framing.hpp"
#include "engine/separator.hpp"
#include "methods/mixing_model.hpp"
#include "methods/options.hpp"
#include "scene/finder.hpp"
#include "split/weights.hpp"
#include "unpan/unpan.h"

struct unpan_scene : unpan::Scene {};

namespace unpan::c_api {

struct Setup {
  Framing framing;
  Options options;
  Alignment alignment;
};

Setup read_config(const unpan_config* config, int rate, bool in_a_room = false);
Load read_load(const unpan_config* config);
SceneRequest read_request(const unpan_config* config, size_t count);
// The scene, with any offset or polarity that the configuration gives in place of its own.
Scene read_scene(const unpan_config* config, const unpan_scene* scene);
Scene given_scene(const Setup& setup, int rate, const unpan_source* sources, size_t count);
std::vector<Source> read_sources(const unpan_source* sources, size_t count);
std::shared_ptr<const split::Weights> read_split_weights(const unpan_config* config);
std::unique_ptr<Separator> read_split(const unpan_config* config, int rate, const unsigned* kinds,
                                      size_t count);

// An empty array may be null.
void require_array(const void* array, size_t length, const char* name);

}  // namespace unpan::c_api
