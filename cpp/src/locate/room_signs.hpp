// Telling two microphones in a room from a studio mix, by the phase between the channels.
#pragma once

#include "locate/comparison.hpp"

namespace unpan {

struct RoomSigns {
  bool seem_a_room;
  bool explain_the_phase;  // so that neither a lag nor a polarity is a fault of a channel
};

// A quick test, for a few frames of channels that have no lag between them.
bool may_be_a_room(const Comparison& channels);

// `lag` is the offset that the channels seem to have, in samples.
RoomSigns room_signs(Comparison& channels, double lag);

}  // namespace unpan
