// From a frame's spectrum to its stems by kind: cues, the network, and a filter for each stem.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "engine/separator.hpp"
#include "methods/estimator.hpp"
#include "methods/workspace.hpp"
#include "split/grid.hpp"
#include "split/weights.hpp"

namespace unpan::split {

// The kinds that make up one stem: bit k stands for kind k.
using KindSet = unsigned;

class Splitter final : public SteppedEstimator {
 public:
  // Its frames are those of framing_at(rate).
  Splitter(const std::shared_ptr<const Weights>& weights, std::vector<KindSet> stems, int rate);

  size_t count() const { return stems_.size(); }
  size_t bins() const { return grid_.bins(); }

  // Each step is about a tenth of the work or less.
  size_t steps() const override { return weights_->layers.size() + 3; }
  void step(size_t index, const Frame& frame, const StereoSpectrum& newest,
            float* workspace) const override;

 private:
  struct LayerMemory {
    Ring normalised;  // the frames that its taps read
    Ring waiting;     // those that its result is yet to be added to
  };

  // Where everything lies in the workspace.
  struct Layout {
    explicit Layout(const Weights& weights);

    Traits traits;
    Ring powers, phases, sums, cell_cues, bins;  // rows of cells
    Ring cues, state, normalised, hidden;        // rows of bands
    Ring cells, units, terms, filters;
    std::vector<LayerMemory> layers;
  };

  // The workspace, and the number of the newest frame.
  struct Moment {
    float* workspace;
    int64_t frame;

    Rows operator()(const Ring& ring, size_t age = 0, size_t group = 0) const {
      return ring.at(workspace, frame - static_cast<int64_t>(age), group);
    }
  };

  Splitter(Layout layout, std::shared_ptr<const Weights> weights, std::vector<KindSet> stems,
           int rate);

  void embed(const StereoSpectrum& newest, Moment at) const;
  void convolve(const Layer& layer, const LayerMemory& memory, Moment at) const;
  void across_spectrum(const Layer& layer, Moment at) const;
  void make_filters(Moment at) const;

  Layout layout_;
  std::shared_ptr<const Weights> weights_;
  std::vector<KindSet> stems_;
  Grid grid_;
};

// A Splitter, ready for the frame engine.
std::unique_ptr<Separator> make_separator(const std::shared_ptr<const Weights>& weights,
                                          std::vector<KindSet> stems, int rate);

}  // namespace unpan::split
