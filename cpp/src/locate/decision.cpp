#include "locate/decision.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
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

std::unique_ptr<Search> search_for(const Evidence& evidence) {
  if (evidence.seeks_delays()) return std::make_unique<DelaySearch>(evidence);
  return std::make_unique<PanSearch>(evidence);
}

std::vector<LocatedSource> best_sources(Search& search, size_t count) {
  std::vector<LocatedSource> sources;
  while (sources.size() < (count > 0 ? count : kMaxSources)) {
    const LocatedSource source = search.next(sources);
    if (count == 0 && !sources.empty() && source.confidence < kSure) break;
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

}  // namespace

Finding decide(const Evidence& evidence, size_t count) {
  require_range("The count of sources", static_cast<double>(count), 0, kMaxSources);
  const Verdict verdict = evidence.channels.verdict();
  if (verdict == Verdict::kSilent) return {verdict, {}};
  if (verdict == Verdict::kIdentical) return {verdict, {{0, 0, 1, 1}}};
  if (verdict == Verdict::kLeftDead) return {verdict, {{1, 0, 1, 1}}};
  if (verdict == Verdict::kRightDead) return {verdict, {{-1, 0, 1, 1}}};

  // The votes tell inverted polarity from a delay, which the meter cannot.
  const simd::FlushDenormals flush;
  const std::unique_ptr<Search> search = search_for(evidence);
  std::vector<LocatedSource> sources = best_sources(*search, count);
  search->share_energy(sources);
  tidy(sources, evidence.max_delay);
  return {search->inverted() ? Verdict::kInverted : Verdict::kStereo, sources};
}

}  // namespace unpan
