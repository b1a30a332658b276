#include "scene/scene.hpp"

#include <utility>

#include "dsp/buffer.hpp"

namespace unpan {
namespace {

class WholeMix : public Estimator {
 public:
  WholeMix() : Estimator({true}) {}

  void estimate(const Frame& frame, const StereoSpectrum&, float*) const override {
    copy(frame.mix.left, frame.bins, frame.stems[0].left);
    copy(frame.mix.right, frame.bins, frame.stems[0].right);
  }
};

std::vector<Source> positions(const Scene& scene) {
  return {scene.sources.begin(), scene.sources.end()};
}

Options with_diffuse(Options options, const Scene& scene) {
  options.values["diffuse"] = scene.diffuse;
  return options;
}

}  // namespace

std::unique_ptr<Separator> make_separator(const Scene& scene, Options options, size_t bins) {
  if (scene.whole) return std::make_unique<Separator>(std::make_unique<WholeMix>(), 1, bins);
  return std::make_unique<Separator>(with_diffuse(std::move(options), scene), positions(scene),
                                     scene.rate, bins);
}

std::unique_ptr<Stream> make_stream(const Scene& scene, const Framing& framing, Options options,
                                    Load load) {
  if (scene.whole) {
    return std::make_unique<Stream>(framing, make_separator(scene, {}, framing.bins()), load);
  }
  check_offset(scene.alignment.offset, scene.rate);
  return std::make_unique<Stream>(framing, with_diffuse(std::move(options), scene),
                                  positions(scene), scene.rate, load, scene.alignment);
}

}  // namespace unpan
