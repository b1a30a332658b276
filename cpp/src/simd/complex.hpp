// Neighbouring bins of a spectrum, one to a lane. For kernel sources only.
#pragma once

#include "simd/spectrum.hpp"
#include "simd/vec.hpp"

namespace unpan::simd {
namespace {

struct Complex {
  Vec re, im;
};

UNPAN_INLINE Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
UNPAN_INLINE Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
UNPAN_INLINE Complex operator*(Vec a, Complex b) { return {a * b.re, a * b.im}; }
UNPAN_INLINE Complex operator*(float a, Complex b) { return {a * b.re, a * b.im}; }
UNPAN_INLINE Complex operator*(Complex a, Complex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

UNPAN_INLINE Complex conj(Complex a) { return {a.re, -a.im}; }
UNPAN_INLINE Vec norm(Complex a) { return a.re * a.re + a.im * a.im; }  // |a|^2
UNPAN_INLINE Vec abs(Complex a) { return sqrt(norm(a)); }

UNPAN_INLINE Complex select(Ints condition, Complex a, Complex b) {
  return {condition ? a.re : b.re, condition ? a.im : b.im};
}

UNPAN_INLINE Complex load(Spectrum from, size_t bin) {
  return {load(from.re + bin), load(from.im + bin)};
}

UNPAN_INLINE void store(Spectrum to, size_t bin, Complex value) {
  store(to.re + bin, value.re);
  store(to.im + bin, value.im);
}

// b, of the steering vector (a, b).
UNPAN_INLINE Complex right_gain(const Steering& source, size_t bin) {
  return source.right * load(source.turn, bin);
}

// The right channel with a source's delay undone.
UNPAN_INLINE Complex undelayed(Complex right, const Steering& source, size_t bin) {
  return source.delayed ? right * conj(load(source.turn, bin)) : right;
}

// a L + conj(b) R: the mixture along a source's direction.
UNPAN_INLINE Complex along(const Steering& source, Complex left, Complex right, size_t bin) {
  return source.left * left + source.right * undelayed(right, source, bin);
}

// a R - b L: the mixture with the source cancelled.
UNPAN_INLINE Complex across(const Steering& source, Complex left, Complex right, size_t bin) {
  return source.left * right - right_gain(source, bin) * left;
}

// `magnitude` with the phase of `direction`.
UNPAN_INLINE Complex with_phase(Vec magnitude, Complex direction) {
  const Vec size = abs(direction);
  return (size > 0 ? magnitude / size : Vec{}) * direction;
}

}  // namespace
}  // namespace unpan::simd
