// When the engine does its work, seen by counting a processor's steps.
#include "engine/engine.hpp"

#include <numeric>

#include "engine/stream.hpp"
#include "harness.hpp"

using namespace harness;
using namespace unpan;

namespace {

constexpr size_t kSteps = 29, kSize = 1024, kHop = 512;

class Counting final : public SteppedEstimator {
 public:
  explicit Counting(std::vector<size_t>& taken) : SteppedEstimator({true}), taken_(taken) {}

  size_t steps() const override { return kSteps; }
  void step(size_t index, const Frame&, const StereoSpectrum&, float*) const override {
    taken_.push_back(index);
  }

 private:
  std::vector<size_t>& taken_;
};

// The steps that each call to a stream takes, over ten hops.
std::vector<size_t> steps_per_call(Load load, size_t block) {
  std::vector<size_t> taken, counts;
  const Framing framing(kSize, kHop, "sine");
  Stream stream(framing,
                std::make_unique<Separator>(std::make_unique<Counting>(taken), 2, framing.bins()),
                load);
  const Samples audio = noise(2 * block);
  Samples stems(2 * audio.size());
  const float* input = audio.data();
  for (size_t at = 0; at < 10 * kHop; at += block) {
    const size_t before = taken.size();
    stream.process(Interleaving::kInterleaved, &input, block, parts(stems, 2).data());
    counts.push_back(taken.size() - before);
  }
  for (size_t at = 0; at < taken.size(); ++at) CHECK(taken[at] == at % kSteps);
  return counts;
}

void an_even_load_gives_each_call_its_share_of_steps() {
  for (const size_t block : {1, 16, 50, 128}) {
    const std::vector<size_t> counts = steps_per_call(Load::kEven, block);
    const size_t share = (kSteps + 3) * block / kHop;  // with two inverse transforms and a forward
    CHECK(*std::max_element(counts.begin(), counts.end()) <= share + 1);
    CHECK(std::accumulate(counts.begin(), counts.end(), size_t{0}) >= 9 * kSteps);
  }
}

void without_it_one_call_takes_them_all() {
  const std::vector<size_t> counts = steps_per_call(Load::kBursts, 16);
  for (size_t call = 0; call < counts.size(); ++call) {
    CHECK(counts[call] == ((call + 1) * 16 % kHop == 0 ? kSteps : 0));
  }
}

}  // namespace

int main() {
  return run({an_even_load_gives_each_call_its_share_of_steps, without_it_one_call_takes_them_all});
}
