// Learning the talkers' responses at one frequency, from a sample of frames. Rows run along time,
// and `frames` is a whole number of vectors. kernels/room_model.hpp has the model.
#pragma once

#include <cstddef>

#include "kernels/room.hpp"

namespace unpan::kernels {

struct Point {
  float x, y, z;
};

// One frequency of the sample, and the talkers' responses there.
struct RoomBin {
  Rows sample;  // the power over that of the noise, then the direction
  size_t frames;
  const Point* responses;
  size_t count;
};

// A covariance, as scalar + vector.sigma.
struct Moments {
  float scalar;
  Point vector;
};

// Adds to `likeness`, frames by frames, the products of the frames' directions less their mean.
// `scratch` has three rows.
template <class Isa>
void add_likeness(Isa, Rows sample, size_t frames, Rows scratch, Rows likeness);

// One round of EM for the mixture. Writes the moments of each talker's next response, adds their
// shares to `activity`, and returns the log-likelihood. `priors` sum to 1 in each frame.
template <class Isa>
float mixture_round(Isa, const RoomBin& bin, Rows priors, Moments* moments, Rows activity);

// With equal priors, sets agreement[i * count + j] to the covariance of row i of `reference`, which
// has no mean, and the shares of talker j.
template <class Isa>
void share_agreement(Isa, const RoomBin& bin, Rows reference, float* agreement);

// The full-rank model. `powers` has a row for each talker, with room for a value before and after.
// It is smoothed over time, and over this frequency and those `below` and `above`.
struct NearbyPowers {
  Rows below, here, above;
};

template <class Isa>
void first_powers(Isa, const RoomBin& bin, Rows priors, Rows powers);

template <class Isa>
void refine_powers(Isa, const RoomBin& bin, const NearbyPowers& powers, Rows next);

// For each talker, the sums of power * S^-1 x x^H S^-1, and of the adjugate of power * S^-1.
template <class Isa>
void full_rank_moments(Isa, const RoomBin& bin, const NearbyPowers& powers, Moments* seen,
                       Moments* expected);

}  // namespace unpan::kernels
