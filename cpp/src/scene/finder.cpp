#include "scene/finder.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "dsp/samples.hpp"
#include "limits.hpp"
#include "locate/curves.hpp"
#include "room/fit.hpp"
#include "scene/diffuse.hpp"
#include "scene/paths.hpp"

namespace unpan {
namespace {

constexpr size_t kPiece = 1 << 14;  // samples aligned at a time

// To follow a path takes a fine timeline, which lasts 12 minutes before it coarsens. To notice that
// there is one takes much less.
constexpr size_t kFineRows = 1 << 14, kCoarseRows = 1 << 9, kCoarseHops = 4;

constexpr double kLeastGap = 0.01;  // in pan, so that each talker has a name of their own

// Silence has no positions, and separates into zeros at any.
std::vector<SceneSource> evenly_spread(size_t count) {
  std::vector<SceneSource> sources(count);
  for (size_t j = 0; j < count; ++j) {
    sources[j].pan = static_cast<double>(2 * (j + 1)) / static_cast<double>(count + 1) - 1;
  }
  return sources;
}

std::vector<SceneSource> placed(const std::vector<LocatedSource>& located) {
  std::vector<SceneSource> sources;
  sources.reserve(located.size());
  for (const auto& [pan, delay, share, confidence] : located)
    sources.push_back({{pan, delay}, share, confidence});
  return sources;
}

std::vector<SceneSource> placed(std::vector<room::Talker> talkers, int rate) {
  std::vector<SceneSource> sources;
  double least = -1;
  for (room::Talker& talker : talkers) {
    const double most = 1 - kLeastGap * static_cast<double>(talkers.size() - sources.size() - 1);
    const double pan = to_hundredths(std::min(std::max(talker.pan, least), most)) + 0.0;
    const double delay = to_hundredths(talker.delay_seconds * rate) + 0.0;
    sources.push_back(
        {{pan, delay, {}, std::move(talker.response)}, talker.share, talker.confidence});
    least = pan + kLeastGap;
  }
  return sources;
}

bool has_width(ChannelState state) {
  return state == ChannelState::kStereo || state == ChannelState::kInverted;
}

}  // namespace

void SceneRequest::check() const {
  require_range("The count of sources", static_cast<double>(count), 0, kMaxSources);
  require(!(room && moving), "Talkers in a room must stay in place: choose room or moving.");
  require(max_delay == 0 || !(room || moving),
          "max_delay goes with neither room, which finds delays itself, nor moving, which follows "
          "pans.");
  if (room && count > kMaxTalkers) {
    refuse("Two microphones can tell up to %zu talkers apart, not %zu.", kMaxTalkers, count);
  }
}

SceneFinder::SceneFinder(int rate, const SceneRequest& request)
    : rate_(rate),
      request_(request),
      undone_{request.offset.value_or(0), request.inverted.value_or(false)},
      polarity_(request.inverted || request.room ? Polarity::kNormal : Polarity::kUnknown),
      locator_(rate, request.max_delay, request.moving) {
  request.check();
  check_offset(undone_.offset, rate);
  // A room's responses take in whatever sets one channel against the other.
  if (request.room) sampler_.emplace(rate);
  if (!request.room && !request.offset) offsets_.emplace(rate);
  begin_pass();
}

void SceneFinder::begin_pass() {
  if (request_.moving) {
    timeline_.emplace(rate_, 1, kFineRows);
  } else if (request_.notices_movement && !request_.room && request_.max_delay == 0) {
    timeline_.emplace(rate_, kCoarseHops, kCoarseRows);
  }
  if (!undone_) return;
  lead_in_ = aligner_.emplace(undone_, kPiece).latency();
  aligned_.resize(2 * kPiece);
}

void SceneFinder::add(const float* interleaved, size_t length) {
  if (!aligner_) return measure(interleaved, length);
  require(usable(interleaved, 2 * length), "The audio holds NaN, infinity or a huge sample.");
  add_aligned(interleaved, length);
}

void SceneFinder::add_aligned(const float* interleaved, size_t length) {
  for (size_t at = 0; aligner_ && at < length; at += kPiece) {
    const size_t piece = std::min(kPiece, length - at), early = std::min(lead_in_, piece);
    aligner_->process(interleaved + 2 * at, piece, aligned_.data());
    lead_in_ -= early;
    measure(aligned_.data() + 2 * early, piece - early);
  }
}

void SceneFinder::measure(const float* interleaved, size_t length) {
  locator_.add(interleaved, length, timeline_ ? &*timeline_ : nullptr);
  if (offsets_) offsets_->add(interleaved, length);
  if (sampler_) sampler_->add(interleaved, length);
}

bool SceneFinder::end_pass() {
  if (aligner_) {
    const Buffer silence(2 * aligner_->latency());
    add_aligned(silence.data(), aligner_->latency());
  }
  if (sampler_) {
    talkers_ = placed(room::fit(sampler_->finish(), request_.count), rate_);
    sampler_.reset();
  }
  bool again = false;
  if (offsets_) {
    const PhaseFinding phases = offsets_->find(request_.max_delay);
    offsets_.reset();
    undone_.offset = phases.offset;
    again = phases.offset != 0;
    seems_a_room_ = phases.seems_a_room && request_.max_delay == 0;
    if (phases.has_no_polarity && request_.max_delay == 0) polarity_ = Polarity::kNormal;
  }
  // A timeline covers only the pans in phase.
  if (!again && request_.moving && polarity_ == Polarity::kUnknown) {
    polarity_ = Polarity::kNormal;
    again = undone_.inverted = decide(locator_.histograms(), 0).state == ChannelState::kInverted;
  }
  if (!again) return false;
  locator_ = Locator(rate_, request_.max_delay, request_.moving);
  begin_pass();
  return true;
}

Survey SceneFinder::survey_of(Histograms histograms) const {
  Survey survey{std::move(histograms), ChannelState::kStereo, {}, {rate_, {}, undone_}};
  Scene& scene = survey.scene;
  // Two microphones that are close together can pass for identical channels.
  const ChannelMeter& channels = survey.histograms.channels;
  const bool differ =
      has_width(channels.state()) ||
      (channels.state() == ChannelState::kIdentical && request_.count > 1 && !channels.equal());
  if (!talkers_.empty() && differ) {
    scene.sources = survey.located = talkers_;
  } else {
    place_sources(survey);
  }
  scene.whole = scene.sources.size() == 1 && request_.count != 1;
  if (scene.sources.size() < 2) scene.diffuse = 0;
  if (scene.sources.empty()) scene.sources = evenly_spread(std::max<size_t>(request_.count, 1));
  return survey;
}

void SceneFinder::place_sources(Survey& survey) const {
  const Histograms& histograms = survey.histograms;
  const Finding finding = decide(histograms, request_.count, polarity_);
  Scene& scene = survey.scene;
  survey.state = finding.state;
  scene.sources = survey.located = placed(finding.sources);
  scene.alignment.inverted |= finding.state == ChannelState::kInverted;
  survey.seems_a_room = seems_a_room_ && has_width(finding.state);
  if (timeline_ && finding.state == ChannelState::kStereo) {
    if (!request_.moving) {
      survey.seems_to_move = !survey.seems_a_room && any_moves(*timeline_, finding.sources);
    } else if (auto sources = find_moving(*timeline_, histograms, finding.sources, request_.count);
               !sources.empty()) {
      scene.sources = survey.located = std::move(sources);
      return;  // what a moving source leaves in the histograms would pass for diffuse sound
    }
  }
  scene.diffuse = diffuseness(histograms, finding);
  if (scene.diffuse > 0 && request_.count == 0)
    scene.sources = placed(with_sides(histograms, finding));
}

Scene find_scene(int rate, const SceneRequest& request, const float* interleaved, size_t length) {
  SceneFinder finder(rate, request);
  do {
    finder.add(interleaved, length);
  } while (finder.end_pass());
  return finder.survey().scene;
}

}  // namespace unpan
