"""A synthetic band: parts in one key and tempo, whose harmonics and onsets collide."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.floating[Any]]

RATE = 16000  # all training runs at this rate: little of a stem's energy lies above 8 kHz
_SCALE = np.array([0, 2, 4, 5, 7, 9, 11])
_BLOCK = 128


@dataclass(frozen=True)
class Song:
    """What the players agree on."""

    rng: np.random.Generator
    length: int  # samples
    eighth: float  # samples
    key: float  # MIDI note of the tonic, in the bass
    chords: NDArray[np.int64]  # the root's degree in the scale, for each half bar

    def hertz(self, time: int, degree: int, octave: int) -> float:
        """The pitch `degree` steps above the root of the chord at `time`, a few cents off."""
        octaves, step = divmod(self.chords[int(time / self.eighth / 4 + 0.1)] + degree, 7)
        note = self.key + _SCALE[step] + 12 * (octave + octaves) + self.rng.normal(0, 0.05)
        return float(440 * 2 ** ((note - 69) / 12))

    def rhythm(self, density: float) -> Iterator[tuple[int, int]]:
        """The start and length of each note of a bar's pattern, repeated and loosely timed."""
        pattern = self.rng.random(8) < density
        pattern[self.rng.choice([0, 0, 2])] = True
        beats = np.flatnonzero(np.resize(pattern, int(self.length / self.eighth)))
        starts = np.abs(beats * self.eighth + self.rng.normal(0, 0.008 * RATE, len(beats)))
        edges = np.append(starts, self.length).astype(int)
        return zip(edges[:-1].tolist(), np.diff(edges).tolist(), strict=True)


def play(rng: np.random.Generator, length: int) -> list[Signal]:
    """Five mono parts of `length` samples: bass, drums, a guitar, a voice and one more."""
    chords = np.repeat(rng.choice([0, 0, 1, 3, 4, 5], length // RATE + 2), rng.integers(2, 5))
    song = Song(rng, length, RATE * 30 / rng.uniform(70, 180), rng.uniform(26, 36), chords)
    extras: list[Callable[[Song], Signal]] = [_guitar, _guitar, _voice]
    return [part(song) for part in (_bass, _drums, _guitar, _voice, extras[rng.integers(3)])]


def sustain(rng: np.random.Generator, length: int) -> list[Signal]:
    """Five mono parts that hold notes with few partials, as winds and organs do."""
    chords = np.repeat(rng.choice([0, 0, 1, 3, 4, 5], length // RATE + 2), 4)
    song = Song(rng, length, RATE * 30 / rng.uniform(50, 110), rng.uniform(26, 36), chords)
    return [_pipe(song) for _ in range(5)]


def _ring(hertz: Signal, decays: Signal, amplitudes: NDArray[Any], length: int) -> Signal:
    """A sum of decaying sinusoids. As exp(a + b) = exp(a) exp(b), it is one matrix product."""
    audible = hertz < RATE / 2
    poles = (2j * np.pi * hertz - decays)[audible] / RATE
    coarse = amplitudes[audible] * np.exp(np.outer(np.arange(0, length, _BLOCK), poles))
    fine = np.exp(np.outer(poles, np.arange(_BLOCK)))
    return np.asarray(coarse.astype(np.complex64) @ fine.astype(np.complex64)).real.ravel()[:length]


def _add(track: Signal, start: int, note: Signal, attack: float, release: float) -> None:
    """Add a note to the track, faded in and out over so many seconds."""
    time = np.arange(len(note), dtype=np.float32) / RATE
    shaped = note * np.minimum(np.minimum(time / attack, time[::-1] / release), 1)
    room = track[start : start + len(note)]
    room += shaped[: len(room)]


def _strings(song: Song, octave: int, voicing: list[int], slope: float) -> Signal:
    """Plucked, struck or bowed notes, with partials that fall as 1 / number ** slope."""
    rng, track = song.rng, np.zeros(song.length, np.float32)
    number = np.arange(1, 25)
    levels = np.abs(np.sin(np.pi * number * rng.uniform(0.08, 0.4))) / number**slope
    partials = number * np.sqrt(1 + 10 ** rng.uniform(-5.5, -3.5) * number**2)
    decays = 10 ** rng.uniform(-0.6, 0.7) * (1 + rng.uniform(0, 0.4) * number)
    attack, strum = rng.choice([0.002, 0.004, 0.01, 0.08]), rng.uniform(1, 0.012 * RATE)
    held, wander = rng.choice([0.6, 0.9, 1.05, 1.05, 1.6]), rng.choice([0, 0.3, 1])
    for start, length in song.rhythm(rng.uniform(0.1, 1)):
        shift = rng.choice([0, 2, 4, 7, -1]) if rng.random() < wander and len(voicing) < 3 else 0
        for string, degree in enumerate(voicing):
            amplitudes = levels * np.exp(rng.normal(0, 0.3, 24) + 2j * np.pi * rng.random(24))
            hertz = song.hertz(start, degree + shift, octave) * partials
            note = _ring(hertz, decays, amplitudes, int(length * held))
            note[:200] += rng.normal(0, 0.1 * levels.max(), 200)  # the pick
            _add(track, start + int(string * strum), note * rng.uniform(0.6, 1), attack, 0.02)
    return track


def _overdrive(signal: Signal, drive: float, corner: float) -> Signal:
    """An amplifier that clips, into a speaker that rolls off above `corner` Hz."""
    clipped = np.tanh(drive * signal / signal.std() + 0.1)
    hertz = np.fft.rfftfreq(len(signal), 1 / RATE)
    speaker = hertz**2 / (hertz**2 + 50**2) / (1 + (hertz / corner) ** 4)
    return np.fft.irfft(np.fft.rfft(clipped) * speaker, len(signal))


def _bass(song: Song) -> Signal:
    line = _strings(song, 0, [0], song.rng.uniform(1.2, 2.8))
    return _overdrive(line, song.rng.uniform(0.1, 0.8), song.rng.uniform(500, 3000))


def _guitar(song: Song) -> Signal:
    rng = song.rng
    voicing = [[0], [0, 4], [0, 4, 7], [0, 2, 4], [0, 4, 7, 9, 11]][rng.integers(5)]
    octave = int(rng.choice([1, 1, 2])) + (len(voicing) == 1)
    part = _strings(song, octave, voicing, rng.uniform(0.5, 1.6))
    return _overdrive(part, 10 ** rng.uniform(-1, 1.2), rng.uniform(2500, 6000))


def _voice(song: Song) -> Signal:
    """A line that glides, wavers and rests, with new formants on each note."""
    rng, track = song.rng, np.zeros(song.length, np.float32)
    octave, degree, last = int(rng.integers(2, 4)), 0, 0.0
    slope, vibrato = rng.uniform(0.6, 1.6), rng.uniform(0, 0.025)
    for start, length in song.rhythm(rng.uniform(0.3, 0.9)):
        degree = int(np.clip(degree + rng.integers(-2, 3), -3, 4))
        hertz, time = song.hertz(start, degree, octave), np.arange(length + 400) / RATE
        if last and rng.random() < 0.2:
            continue
        drift = np.interp(time, np.arange(64) * 0.06, rng.normal(0, 0.006, 64))
        pitch = hertz + ((last or hertz) - hertz) * np.exp(-time / rng.uniform(0.01, 0.06))
        pitch *= 1 + drift + vibrato * np.sin(2 * np.pi * rng.uniform(4.5, 6.5) * time)
        harmonics = hertz * np.arange(1, int(0.45 * RATE / hertz))
        formants = rng.uniform([300, 900, 2400], [850, 2200, 3400])[:, None]
        levels = 0.15 + (1 / (1 + ((harmonics - formants) / 130) ** 2)).sum(0)
        cycle = np.fft.irfft(np.append(0, levels * (hertz / harmonics) ** slope), 4096)
        note = cycle[(np.cumsum(pitch) * 4096 / RATE).astype(int) % 4096] / cycle.std()
        note = note * np.exp(30 * drift + rng.normal(0, 0.3)) + rng.normal(0, 0.02, len(note))
        _add(track, start, note, rng.uniform(0.01, 0.08), rng.uniform(0.02, 0.1))
        last = hertz
    return track


def _pipe(song: Song) -> Signal:
    """Long notes with vibrato, which swell and fade."""
    rng, track = song.rng, np.zeros(song.length, np.float32)
    number = np.arange(1, rng.integers(3, 12))
    levels = rng.lognormal(0, 0.3, len(number)) / number ** rng.uniform(0.6, 1.6)
    vibrato, tremolo = 0.02 * rng.random() ** 2, rng.choice([0.3, 0.7, 1, 1])
    for start, length in song.rhythm(rng.uniform(0, 0.3)):
        time = np.arange(length + 400) / RATE
        waver, swell = (
            np.sin(2 * np.pi * (rng.uniform(*hertz) * time + rng.random()))
            for hertz in ((3, 7), (0.5, 5))
        )
        pitch = song.hertz(start, int(rng.integers(10)), 2) * (1 + vibrato * waver)
        phases = np.outer(number, np.cumsum(pitch) / RATE) + rng.random((len(number), 1))
        audible = number * pitch.max() < RATE / 2
        note = (levels * audible) @ np.sin(2 * np.pi * phases) * (1 + tremolo * swell)
        _add(track, start, note, rng.uniform(0.005, 0.1), rng.uniform(0.005, 0.1))
    return track


def _drums(song: Song) -> Signal:
    """Kick, snare, tom and cymbal: a few modes and a burst of noise each."""
    rng, track = song.rng, np.zeros(song.length, np.float32)
    time = np.arange(RATE // 2) / RATE
    kit = [(55, 0.03, 1, 0.3), (190, 0.4, 1, 0.15), (110, 0.03, 0.4, 0.05), (450, 3, 0.06, 0.9)]
    for pitch, noisiness, level, density in kit:
        modes = pitch * rng.uniform(0.75, 1.35) * np.append(1, rng.uniform(1.3, 5, 7))
        decays, rattle = rng.uniform(8, 35, 8), np.exp(-time * rng.uniform(5, 35))
        gain, bend = level * rng.lognormal(0, 0.5), rng.uniform(0, 0.02)
        tension = time + bend * (1 - np.exp(-time / 0.025))  # a struck head starts sharp
        tone = np.interp(tension, time, _ring(modes, decays, (modes[0] / modes) ** 2, len(time)))
        for start, _ in song.rhythm(density):
            noise = np.convolve(rng.normal(0, noisiness, len(time)), 0.5 ** np.arange(1, 6), "same")
            _add(track, start, gain * rng.uniform(0.6, 1) * (tone + noise * rattle), 0.001, 0.05)
    return track
