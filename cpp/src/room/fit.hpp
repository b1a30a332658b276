// From a sample of a recording to its talkers.
#pragma once

#include <cstddef>
#include <vector>

#include "methods/response.hpp"
#include "room/sample.hpp"

namespace unpan::room {

struct Talker {
  double pan, delay_seconds;  // as the talker seems
  double share, confidence;
  Response response;
};

// From left to right. A count of 0 finds one from 1 to kMaxTalkers. Silence has none.
std::vector<Talker> fit(const Sample& sample, size_t count);

}  // namespace unpan::room
