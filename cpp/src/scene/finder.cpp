#include "scene/finder.hpp"

#include <algorithm>
#include <utility>

#include "dsp/samples.hpp"
#include "limits.hpp"
#include "scene/diffuse.hpp"

namespace unpan {
namespace {

constexpr size_t kPiece = 1 << 14;  // samples aligned at a time

// Silence has no positions, and separates into zeros at any.
std::vector<LocatedSource> evenly_spread(size_t count) {
  std::vector<LocatedSource> sources(count);
  for (size_t j = 0; j < count; ++j) {
    sources[j].pan = static_cast<double>(2 * (j + 1)) / static_cast<double>(count + 1) - 1;
  }
  return sources;
}

}  // namespace

SceneFinder::SceneFinder(int rate, const SceneRequest& request)
    : rate_(rate),
      request_(request),
      undone_{request.offset.value_or(0), request.inverted.value_or(false)},
      locator_(rate, request.max_delay) {
  require_range("The count of sources", static_cast<double>(request.count), 0, kMaxSources);
  check_offset(undone_.offset, rate);
  if (!request.offset) offsets_.emplace(rate);
  begin_pass();
}

void SceneFinder::begin_pass() {
  if (!undone_) return;
  lead_in_ = aligner_.emplace(undone_, kPiece).latency();
  aligned_.resize(2 * std::max(kPiece, lead_in_));
}

void SceneFinder::add(const float* interleaved, size_t length) {
  if (!aligner_) {
    locator_.add(interleaved, length);
    if (offsets_) offsets_->add(interleaved, length);
    return;
  }
  require(usable(interleaved, 2 * length), "The audio holds NaN, infinity or a huge sample.");
  add_aligned(interleaved, length);
}

void SceneFinder::add_aligned(const float* interleaved, size_t length) {
  for (size_t at = 0; aligner_ && at < length; at += kPiece) {
    const size_t piece = std::min(kPiece, length - at), early = std::min(lead_in_, piece);
    aligner_->process(interleaved + 2 * at, piece, aligned_.data());
    lead_in_ -= early;
    locator_.add(aligned_.data() + 2 * early, piece - early);
    if (offsets_) offsets_->add(aligned_.data() + 2 * early, piece - early);
  }
}

bool SceneFinder::end_pass() {
  if (aligner_) {
    const Buffer silence(2 * aligner_->latency());
    add_aligned(silence.data(), aligner_->latency());
  }
  if (!offsets_) return false;
  undone_.offset = offsets_->offset(request_.max_delay);
  offsets_.reset();
  if (undone_.offset == 0) return false;
  locator_ = Locator(rate_, request_.max_delay);
  begin_pass();
  return true;
}

Survey SceneFinder::survey_of(Histograms histograms) const {
  const size_t count = request_.count;
  Finding finding =
      decide(histograms, count, request_.inverted ? Polarity::kNormal : Polarity::kUnknown);
  Scene scene{rate_, finding.sources, undone_};
  scene.alignment.inverted |= finding.state == ChannelState::kInverted;
  const double diffuse = diffuseness(histograms, finding);
  if (diffuse > 0 && count == 0) scene.sources = with_sides(histograms, finding);
  scene.whole = scene.sources.size() == 1 && count != 1;
  if (scene.sources.size() > 1) scene.diffuse = diffuse;
  if (scene.sources.empty()) scene.sources = evenly_spread(std::max<size_t>(count, 1));
  return {std::move(histograms), std::move(finding), std::move(scene)};
}

Scene find_scene(int rate, const SceneRequest& request, const float* interleaved, size_t length) {
  SceneFinder finder(rate, request);
  do {
    finder.add(interleaved, length);
  } while (finder.end_pass());
  return finder.survey().scene;
}

}  // namespace unpan
