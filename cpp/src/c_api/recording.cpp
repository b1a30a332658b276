#include "c_api/arguments.hpp"
#include "c_api/status.hpp"
#include "dsp/samples.hpp"
#include "engine/render.hpp"
#include "limits.hpp"
#include "locate/locator.hpp"
#include "split/grid.hpp"

using namespace unpan;
using namespace unpan::c_api;

unpan_status unpan_split(const unpan_config* config, int rate, const unsigned* kinds, size_t count,
                         const float* input, size_t length, float* stems) {
  return guarded([&] {
    require_array(input, length, "input");
    require_array(stems, length, "stems");
    const auto separator = read_split(config, rate, kinds, count);
    if (!usable(input, 2 * length)) throw UnusableSample();
    render(split::framing_at(rate), *separator, input, length, 0, length, {stems, 2 * length});
  });
}

unpan_status unpan_locate(int rate, const float* input, size_t length, size_t count,
                          double max_delay, unpan_located_source* found, size_t* found_count) {
  return guarded([&] {
    require(found && found_count, "found and found_count must not be null.");
    *found_count = 0;
    require_array(input, length, "input");
    require_range("count", static_cast<double>(count), 0, kMaxSources);
    Locator locator(rate, max_delay);
    if (!usable(input, 2 * length)) throw UnusableSample();
    locator.add(input, length);
    for (const auto& source : locator.find(count)) {
      found[(*found_count)++] = {{source.pan, source.delay}, source.share, source.confidence};
    }
  });
}
