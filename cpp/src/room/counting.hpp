// Whether each talker of a fit is a real one.
//
// A fit with one too many uses the spare for reverberation, or for moments when two speak at once.
// Either way it is made of the others' responses, and its direct path is weak.
#pragma once

#include "room/model.hpp"

namespace unpan::room {

// From 0 to 1, for a model of two talkers or more. Above a half, all are taken to be real.
double confidence_in_all(const Model& model);

}  // namespace unpan::room
