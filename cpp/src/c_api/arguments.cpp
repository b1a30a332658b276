#include "c_api/arguments.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <stdexcept>
#include <string>

#include "c_api/status.hpp"
#include "kernels/split_layout.hpp"
#include "limits.hpp"
#include "split/by_kind.hpp"

namespace unpan::c_api {
namespace {

static_assert(UNPAN_MAX_SOURCES == kMaxSources);

// The struct as first released. Fields added after it take their defaults for older callers.
constexpr size_t kFirstConfigSize = offsetof(unpan_config, weights_size) + sizeof(size_t);
constexpr size_t kMaxConfigSize = 4096;
constexpr size_t kMaxWeightsSize = size_t{64} << 20;

bool plausible(size_t struct_size) {
  return kFirstConfigSize <= struct_size && struct_size <= kMaxConfigSize;
}

unpan_config default_config() {
  static const Options options;
  unpan_config config{};
  config.method = options.method.c_str();
  config.window = "sine";
  config.steps = options.whole("steps");
  config.subspace = options.whole("subspace");
  config.iterations = options.whole("iterations");
  config.slope = options.number("slope");
  config.mask_exponent = options.mask_exponent;
  config.high_hz = options.high_hz;
  return config;
}

unpan_config completed(const unpan_config* given) {
  unpan_config config = default_config();
  if (!given) return config;
  require(plausible(given->struct_size), "struct_size is wrong: call unpan_config_init first.");
  const auto* bytes = reinterpret_cast<const unsigned char*>(given);
  const size_t known = std::min(given->struct_size, sizeof config);
  require(std::all_of(bytes + known, bytes + given->struct_size, [](auto byte) { return !byte; }),
          "The configuration sets fields of a later version: update the library.");
  std::memcpy(&config, given, known);
  require(!config.weights == !config.weights_size && config.weights_size <= kMaxWeightsSize,
          "weights and weights_size must both be 0, or else describe a weights file.");
  return config;
}

Options read_options(const unpan_config& config) {
  for (const double setting : {config.span, config.slope, config.gain_db, config.mask_exponent,
                               config.low_hz, config.high_hz}) {
    require(!std::isnan(setting), "A setting in the configuration is NaN: give it a number.");
  }
  Options options;
  options.method = config.method;
  options.mask = config.mask ? config.mask : "";
  options.values = {{"steps", config.steps},
                    {"subspace", config.subspace},
                    {"iterations", config.iterations},
                    {"solver", config.iterative != 0},
                    {"cancel", config.cancel_own != 0},
                    {"slope", config.slope},
                    {"gain_db", config.gain_db}};
  if (config.span != 0) options.values["span"] = options.neighbour_span = config.span;
  options.mask_exponent = config.mask_exponent;
  options.low_hz = config.low_hz;
  options.high_hz = config.high_hz;
  const auto* weights = static_cast<const unsigned char*>(config.weights);
  if (weights) options.weights.assign(weights, weights + config.weights_size);
  return options;
}

}  // namespace

Setup read_config(const unpan_config* given, int rate, bool in_a_room) {
  const unpan_config config = completed(given);
  require(config.method && config.window, "method and window must not be null.");
  const size_t size = config.fft_size ? config.fft_size
                      : in_a_room     ? room_fft_size(rate)
                                      : default_fft_size(rate);
  const size_t hop = config.hop ? config.hop : size / (in_a_room ? kRoomOverlap : 2);
  if (config.offset != 0) check_offset(config.offset, rate);
  return {Framing(size, hop, config.window),
          read_options(config),
          {config.offset, config.inverted != 0}};
}

Load read_load(const unpan_config* given) {
  return completed(given).even_load ? Load::kEven : Load::kBursts;
}

SceneRequest read_request(const unpan_config* given, size_t count) {
  const unpan_config config = completed(given);
  require(!(config.known & ~(UNPAN_KNOWN_OFFSET | UNPAN_KNOWN_POLARITY)),
          "known takes only UNPAN_KNOWN_OFFSET and UNPAN_KNOWN_POLARITY.");
  SceneRequest request;
  request.count = count;
  request.max_delay = config.max_delay;
  request.room = config.room != 0;
  request.moving = config.moving != 0;
  if (config.offset != 0 || config.known & UNPAN_KNOWN_OFFSET) request.offset = config.offset;
  if (config.inverted || config.known & UNPAN_KNOWN_POLARITY)
    request.inverted = config.inverted != 0;
  return request;
}

Scene read_scene(const unpan_config* config, const unpan_scene* scene) {
  require(scene != nullptr, "scene must not be null.");
  const SceneRequest known = read_request(config, 0);
  Scene changed = static_cast<const Scene&>(*scene);
  changed.alignment = {known.offset.value_or(scene->alignment.offset),
                       known.inverted.value_or(scene->alignment.inverted)};
  return changed;
}

Scene given_scene(const Setup& setup, int rate, const unpan_source* sources, size_t count) {
  Scene scene{rate, {}, setup.alignment};
  for (const Source& source : read_sources(sources, count)) {
    scene.sources.push_back({source});
  }
  return scene;
}

std::vector<Source> read_sources(const unpan_source* sources, size_t count) {
  require_range("The number of sources", static_cast<double>(count), 1, kMaxSources);
  require_array(sources, count, "sources");
  std::vector<Source> positions(count);
  for (size_t j = 0; j < count; ++j) positions[j] = {sources[j].pan, sources[j].delay};
  return positions;
}

std::shared_ptr<const split::Weights> read_split_weights(const unpan_config* given) {
  const unpan_config config = completed(given);
  const auto* bytes = static_cast<const unsigned char*>(config.weights);
  return bytes ? split::parse_weights(bytes, config.weights_size) : split::builtin_weights();
}

std::unique_ptr<Separator> read_split(const unpan_config* config, int rate, const unsigned* kinds,
                                      size_t count) {
  require_range("The number of stems", static_cast<double>(count), 1, split::kMaxKinds);
  require_array(kinds, count, "kinds");
  return split::make_separator(read_split_weights(config), {kinds, kinds + count}, rate);
}

void require_array(const void* array, size_t length, const char* name) {
  if (length > UNPAN_MAX_LENGTH) {
    throw std::invalid_argument(std::string(name) + " is longer than UNPAN_MAX_LENGTH.");
  }
  if (length > 0 && !array) throw std::invalid_argument(std::string(name) + " must not be null.");
}

}  // namespace unpan::c_api

unpan_status unpan_config_init(unpan_config* config, size_t struct_size) {
  using namespace unpan::c_api;
  return guarded([&] {
    unpan::require(config && plausible(struct_size), "Pass a unpan_config and its sizeof.");
    unpan_config defaults = default_config();
    defaults.struct_size = struct_size;
    std::memset(config, 0, struct_size);
    std::memcpy(config, &defaults, std::min(struct_size, sizeof defaults));
  });
}
