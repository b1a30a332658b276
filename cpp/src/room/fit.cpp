#include "room/fit.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "room/counting.hpp"
#include "room/direct_path.hpp"
#include "room/grouping.hpp"
#include "room/model.hpp"
#include "simd/denormals.hpp"

namespace unpan::room {
namespace {

// A fit starts where speech is loudest and its harmonics lie apart, and works upwards.
constexpr double kFirstHz = 1200, kSecondHz = 2400;
constexpr int kFullRankRounds = 12;

// Different bands group the frames differently, and which is best varies.
std::vector<Likeness> views_of(const Sample& sample) {
  const Likeness low(sample, 0, 700), middle(sample, 700, 1500), upper(sample, 1500, 2000),
      high(sample, 2000, kSpeechHighHz);
  return {low, low + middle, middle + upper, low + middle + upper + high};
}

Model likeliest_start(const Sample& sample, const std::vector<Likeness>& views, size_t count) {
  std::optional<Model> best;
  for (const Likeness& view : views) {
    Model model(sample, sample.bins_below(kFirstHz), count, view.group(count));
    model.fit_mixture(Priors::kShared, 10);
    model.fit_mixture(Priors::kEqual, 5);  // lets each frequency escape from a poor start
    for (const Priors priors :
         {Priors::kShared, Priors::kShared, Priors::kByBand, Priors::kByBand}) {
      model.align(priors);
    }
    model.fit_mixture(Priors::kShared, 2);
    if (!best || model.likelihood() > best->likelihood()) best = std::move(model);
  }
  return std::move(best).value();  // NOLINT(bugprone-unchecked-optional-access): there are views
}

Model fit_speech_band(const Sample& sample, const std::vector<Likeness>& views, size_t count) {
  Model model = likeliest_start(sample, views, count);
  model.fit_mixture(Priors::kByBand, 8);
  model.extend(sample.bins_below(kSecondHz));
  model.fit_mixture(Priors::kByBand, 3);
  model.align(Priors::kByBand);
  model.align(Priors::kByBand);
  model.fit_mixture(Priors::kByBand, 3);
  model.extend(sample.bins_below(kSpeechHighHz));
  model.fit_mixture(Priors::kByBand, 3);
  return model;
}

Response response_of(const Model& model, size_t talker) {
  Response response{model.sample().bin_hz(), {}};
  for (size_t bin = 0; bin < model.bins(); ++bin) {
    const Point& point = model.response(bin, talker);
    for (const float value : {point.x, point.y, point.z}) {
      response.points.push_back(static_cast<int16_t>(std::lround(value * kResponseUnit)));
    }
  }
  return response;
}

}  // namespace

std::vector<Talker> fit(const Sample& sample, size_t count) {
  if (sample.frames() == 0) return {};
  const simd::FlushDenormals flush;
  const std::vector<Likeness> views = views_of(sample);
  Model model = fit_speech_band(sample, views, std::max<size_t>(count, 1));
  double confidence = count > 1 ? confidence_in_all(model) : 1;
  while (count == 0 && model.count() < kMaxTalkers) {
    Model more = fit_speech_band(sample, views, model.count() + 1);
    const double in_more = confidence_in_all(more);
    if (in_more < 0.5) break;
    model = std::move(more);
    confidence = in_more;
  }
  model.extend(sample.bins());
  model.fit_full_rank(kFullRankRounds);

  const std::vector<double> shares = model.shares();
  std::vector<Talker> talkers;
  for (size_t j = 0; j < model.count(); ++j) {
    const DirectPath path(model, j);
    talkers.push_back(
        {path.apparent_pan(), path.seconds, shares[j], confidence, response_of(model, j)});
  }
  std::stable_sort(talkers.begin(), talkers.end(),
                   [](const Talker& one, const Talker& other) { return one.pan < other.pan; });
  return talkers;
}

}  // namespace unpan::room
