#include "locate/decision.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "limits.hpp"
#include "locate/delay_search.hpp"
#include "locate/pan_search.hpp"
#include "simd/denormals.hpp"

namespace unpan {
namespace {

// Further digits are noise, and would keep a centred source from reading as exactly 0.
constexpr double kPanSteps = 10000;
constexpr double kDelaySteps = 100;

constexpr double kNoDelay = 0.25;  // samples: the error in finding one

std::vector<LocatedSource> best_sources(Search& search, size_t count) {
  std::vector<LocatedSource> sources;
  while (sources.size() < (count > 0 ? count : kMaxSources)) {
    const LocatedSource source = search.next(sources);
    if (count == 0 && !sources.empty() && source.confidence < kConfident) break;
    sources.push_back(source);
  }
  return sources;
}

void tidy(std::vector<LocatedSource>& sources, double max_delay) {
  double total = 0;
  for (const LocatedSource& source : sources) total += source.share;
  for (LocatedSource& source : sources) {
    source.pan = std::round(source.pan * kPanSteps) / kPanSteps + 0.0;  // no negative zero
    source.delay = std::round(source.delay * kDelaySteps) / kDelaySteps + 0.0;
    source.delay = std::min(max_delay, std::max(source.delay, -max_delay));
    source.share = total > 0 ? source.share / total : 1 / static_cast<double>(sources.size());
  }
  std::sort(sources.begin(), sources.end(), [](const auto& one, const auto& other) {
    return std::tie(one.pan, one.delay) < std::tie(other.pan, other.delay);
  });
}

// The votes tell inverted polarity from a delay, which the channel meter cannot.
Finding find(Search&& search, size_t count, double max_delay) {
  std::vector<LocatedSource> sources = best_sources(search, count);
  search.share_energy(sources);
  tidy(sources, max_delay);
  return {search.inverted() ? ChannelState::kInverted : ChannelState::kStereo, sources};
}

bool is_delayed(const LocatedSource& source) { return std::abs(source.delay) >= kNoDelay; }

}  // namespace

Finding decide(const Histograms& histograms, size_t count, Polarity polarity) {
  require_range("The count of sources", static_cast<double>(count), 0, kMaxSources);
  const ChannelState state = histograms.channels.state();
  if (state == ChannelState::kSilent) return {state, {}};
  if (state == ChannelState::kIdentical) {
    if (count > 1 && !histograms.channels.equal()) {  // there is something to go by, however little
      const simd::FlushDenormals flush;
      return {state, find(PanSearch(histograms, polarity), count, 0).sources};
    }
    Finding mono{state, {{histograms.channels.main_pan(), 0, 1, 1}}};
    tidy(mono.sources, 0);
    return mono;
  }
  if (state == ChannelState::kLeftDead) return {state, {{1, 0, 1, 1}}};
  if (state == ChannelState::kRightDead) return {state, {{-1, 0, 1, 1}}};

  const simd::FlushDenormals flush;
  if (histograms.seeks_delays()) {
    Finding finding = find(DelaySearch(histograms, polarity), count, histograms.max_delay);
    if (std::any_of(finding.sources.begin(), finding.sources.end(), is_delayed)) return finding;
  }
  // Where nothing is delayed, the search by pan alone is the keener one.
  return find(PanSearch(histograms, polarity), count, 0);
}

}  // namespace unpan
