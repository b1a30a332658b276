"""Voices sung anew by the WORLD vocoder (Morise, Yokomori and Ozawa 2016).

It holds the vowels of speech or song and puts them on a new melody, which turns a hundred readers
into a hundred singers with words. It also moves a real performance to another kind of voice.
"""

import warnings
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from training.split import effects
from training.split.effects import LENGTH, RATE, SECONDS, Rng, Signal, log_uniform, wobble
from training.split.harmony import CLASSES, Curve, best_shift, tuning_and_scale
from training.split.recording import Recording, quick_length
from unpan._base.extras import require

_HEARD_RATE, _HEARD_FFT = 16000, 1024  # of the vocoder's analysis
_SUNG_RATE, _SUNG_FFT = 29400, 1024  # and of its synthesis
# WORLD writes past its buffer if two pulses are more than an FFT apart, and it halves the pitch
# next to an unvoiced frame.
_LOWEST_HZ = 2 * _SUNG_RATE / _SUNG_FFT
FRAME_SECONDS = 0.01
FRAMES = int(SECONDS / FRAME_SECONDS) + 2
_LONGEST = 40  # seconds of a recording that the vocoder hears


class _Voice(NamedTuple):
    """A recording as the vocoder sees it, frame by frame."""

    hz: Curve  # 0 where unvoiced
    envelope: NDArray[np.float16]  # the logarithm of power
    aperiodicity: NDArray[np.float16]


def sing_anew(
    recording: Recording, sung: bool, parts: int, harmony: Curve, beat: float, rng: Rng
) -> list[Signal]:
    """The recording's syllables on a new melody, and on `parts` - 1 harmonies."""
    voice = _analyse(recording)
    frames, starts = _phrase(voice, beat, sung, rng)
    centre = _median_key(voice) + (rng.normal(-2, 4) if sung else rng.uniform(2, 14))
    intervals = [0, *rng.choice([-5, -3, 3, 4, 7], parts - 1, replace=False)]
    melodies = (melody(starts, harmony, np.clip(centre, 48, 74) + n, rng) for n in intervals)
    return [_synthesise(voice, frames, keys, log_uniform(rng, 0.9, 1.2), rng) for keys in melodies]


def recast(recording: Recording, harmony: Curve, rng: Rng) -> Signal:
    """A singer's own words and inflections, in another register and with another vocal tract."""
    voice = _analyse(recording)
    frames: Curve = np.arange(FRAMES, dtype=np.float64) * log_uniform(rng, 0.8, 1.4)
    frames = (frames + rng.random() * max(len(voice.hz) - frames[-1], 0)) % (len(voice.hz) - 1)
    keys = _keys(voice.hz)[np.round(frames).astype(int)]
    own = np.bincount(np.round(3 * keys).astype(int) % CLASSES, minlength=CLASSES)
    wanted = rng.uniform(50, 67) - np.median(keys)
    shift = best_shift(own.astype(float), harmony, wanted - 3, wanted + 3, rng)
    tract = np.clip(2 ** (shift / 55), 0.8, 1.2) * log_uniform(rng, 0.93, 1.07)
    return _synthesise(voice, frames, keys + shift, tract, rng)


def hard_tune(x: Signal, harmony: Curve, rng: Rng) -> Signal:
    """Pitch correction: the speed changes from moment to moment, to hold each note on the scale."""
    step, frame = 4, 220  # samples
    low = effects.equalise(x, rng, 0, high=2500)[::step].astype(float)
    hz, _ = _world().dio(low, RATE // step, frame_period=1000 * frame / RATE, speed=2)
    keys, (tuning, scale) = _keys(hz), tuning_and_scale(harmony)
    notes = np.array([key + tuning for key in range(24, 100) if key % 12 in scale])
    nearest = notes[abs(np.convolve(keys, np.ones(9) / 9, "same")[:, None] - notes).argmin(1)]
    correction = (nearest - keys).clip(-1.5, 1.5) * (hz > 0) * min(rng.uniform(0.8, 1.5), 1)
    starts = frame * np.cumsum(2 ** (-correction / 12))  # of the input's frames, in the output
    places = np.interp(np.arange(LENGTH), starts, frame * (np.arange(len(starts)) + 0.5))
    return effects.read_at(x, places)


def _keys(hz: Curve) -> Curve:
    """In semitones, as in MIDI, and carried across what is unvoiced."""
    voiced = np.flatnonzero(hz) if hz.any() else np.zeros(1, int)
    keys = 69 + 12 * np.log2(hz[voiced].clip(40) / 440)
    return np.asarray(np.interp(np.arange(len(hz)), voiced, keys))


def _median_key(voice: _Voice) -> float:
    return float(np.median(_keys(voice.hz)))


def _world() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about how it finds its own version
        return require("pyworld", "synthesis", "Turning speech into song")


@lru_cache(maxsize=512)
def _analyse(recording: Recording) -> _Voice:
    world = _world()
    x = recording.read(0, _LONGEST * recording.rate)[0].astype(np.float64)
    size = quick_length(len(x))
    x = np.fft.irfft(np.fft.rfft(x, size), round(size * _HEARD_RATE / recording.rate))
    x /= np.abs(x).max() + 1e-12
    hz, times = world.dio(x, _HEARD_RATE, frame_period=1000 * FRAME_SECONDS, speed=4)
    hz = world.stonemask(x, hz, times, _HEARD_RATE)
    envelope = world.cheaptrick(x, hz, times, _HEARD_RATE, fft_size=_HEARD_FFT)
    # Aperiodicity is the slowest to find, and changes little within a few frames.
    coarse = world.d4c(x, hz[::4].copy(), times[::4].copy(), _HEARD_RATE, fft_size=_HEARD_FFT)
    usual = np.median(coarse[coarse[:, 1] < 0.5], 0) if (coarse[:, 1] < 0.5).any() else coarse[0]
    aperiodicity = np.where(coarse[:, 1:2] < 0.5, coarse, usual).repeat(4, 0)[: len(hz)]
    return _Voice(hz, np.log(envelope + 1e-14).astype("f2"), aperiodicity.astype("f2"))


def _phrase(voice: _Voice, beat: float, sung: bool, rng: Rng) -> tuple[Curve, list[int]]:
    """For each frame of the take, the voice's frame (NaN in a rest); and where notes start."""
    power = np.exp(voice.envelope[:, 10:200].astype(np.float32)).sum(1)
    loudness = np.convolve(power**0.3, np.hanning(9), "same")
    dips = np.flatnonzero((loudness[1:-1] < loudness[:-2]) & (loudness[1:-1] <= loudness[2:])) + 1
    edges = [0]
    for dip in [*dips.tolist(), len(power) - 1]:
        if dip - edges[-1] >= 12:
            edges.append(dip)
    syllables = list(pairwise(edges)) or [(0, len(power) - 1)]
    frames: list[float] = []
    starts, at = [], int(rng.integers(len(syllables)))
    pulse = beat / FRAME_SECONDS / (2 if beat < 0.7 else 4)
    pace, breath = rng.uniform(0.15, 0.7), rng.uniform(0.03, 0.16)
    while len(frames) < FRAMES:
        first, last = syllables[(at := at + 1) % len(syllables)]
        vowel = (voice.hz[first : last + 1] > 0) * loudness[first : last + 1]
        pulses = max(round((last - first) / pulse), 1) + rng.geometric(1 - pace) - 1
        rest = rng.random() < breath
        count = int(pulse * (pulses + rest * rng.integers(0, 6)))
        if vowel.max() < 0.3 * np.percentile(loudness, 90) or (sung and rng.random() < 0.5):
            count = last - first
        hold = (vowel / (vowel.max() + 1e-12)) ** 6 + 1e-6
        dwell = np.cumsum(1 + hold / hold.sum() * max(count - len(hold), 0))
        starts.append(len(frames))
        frames += (
            first + np.interp(np.linspace(1, dwell[-1], count + 1), dwell, np.arange(len(dwell)))
        ).tolist()
        frames += [np.nan] * int(rest * pulse * rng.integers(1, 7))
    return np.array(frames[:FRAMES]), [start for start in starts if start < FRAMES]


def melody(starts: list[int], harmony: Curve, centre: float, rng: Rng) -> Curve:
    """A key for each frame: notes that the band is playing, with a singer's ways between them."""
    tuning = harmony.sum(0).reshape(12, 3).sum(0).argmax()
    keys = np.arange(round(centre) - 7, round(centre) + 8)
    steadiness = log_uniform(rng, 0.25, 1.6)  # the least is as if corrected by machine
    line, swell, key = np.zeros(FRAMES), np.zeros(FRAMES), centre
    turns = rng.integers(0, FRAMES, rng.integers(0, 10)).tolist()  # notes within a syllable
    for start, end in pairwise(sorted({*starts, *turns, FRAMES})):
        now = start * len(harmony) // FRAMES
        strength = harmony[now : now + 3].mean(0) + harmony.mean(0) + 1e-6
        odds = strength[(3 * keys + tuning) % CLASSES] ** 4 * np.exp(-np.abs(keys - key) / 2.5)
        key = rng.choice(keys, p=odds / odds.sum())
        age = np.arange(end - start) * FRAME_SECONDS
        scoop = rng.normal(-0.7, 1) * np.exp(-age / rng.uniform(0.03, 0.1))
        fall = rng.choice([0, 0, 0, -1, -3]) * np.exp(-age[::-1] / 0.05)
        line[start:end] = key + tuning / 3 + steadiness * (rng.normal(0, 0.13) + scoop + fall)
        swell[start:end] = (4 * age - rng.uniform(0.3, 1)).clip(0, 1)
    glide = np.hanning(2 * rng.integers(2, 8) + 1)
    line = np.convolve(np.pad(line, len(glide) // 2, "edge"), glide / glide.sum(), "valid")
    cycles = np.cumsum(rng.uniform(4.8, 6.6) + 0.4 * wobble(rng, FRAMES, 30)) * FRAME_SECONDS
    vibrato = swell * np.sin(2 * np.pi * cycles) * log_uniform(rng, 0.05, 0.8)
    drift = 0.14 * wobble(rng, FRAMES, 18) + 0.08 * wobble(rng, FRAMES, 4)
    result: Curve = line + vibrato + steadiness * drift + 0.03 * wobble(rng, FRAMES, 1)
    return result


def _synthesise(voice: _Voice, frames: Curve, keys: Curve, tract: float, rng: Rng) -> Signal:
    """`tract` scales the formants, as a shorter or longer vocal tract would."""
    resting = np.isnan(frames)
    frames = np.interp(np.arange(FRAMES), np.flatnonzero(~resting), frames[~resting])
    before = np.minimum(frames.astype(int), len(voice.hz) - 2)
    share, nearest = (frames - before)[:, None], np.round(frames).astype(int)

    hz = np.fft.rfftfreq(_SUNG_FFT, 1 / _SUNG_RATE)
    heard = hz / tract
    beyond = (heard - 7400).clip(0)  # is filled with the mirror image of what lies below
    bins = np.round((heard - 1.4 * beyond).clip(0) * _HEARD_FFT / _HEARD_RATE).astype(int)
    envelope = (1 - share) * voice.envelope[before][:, bins]
    envelope += share * voice.envelope[before + 1][:, bins] - beyond / rng.uniform(1200, 4000)

    voiced = voice.hz[nearest] > 0
    # Singing loudly weakens the lowest harmonics against the formants.
    envelope -= voiced[:, None] * rng.uniform(0, 2.5) / (1 + (hz / 450) ** 4)
    level = np.log(np.exp(envelope).sum(1))
    even = voiced * (np.percentile(level, 90) - level).clip(0, 4) * rng.uniform(0.2, 0.7)
    even += 0.25 * wobble(rng, FRAMES, 8) - 22.0 * resting
    envelope += np.convolve(even, np.hanning(7) / 3, "same")[:, None]

    breath = voice.aperiodicity[nearest][:, bins].astype(np.float64) ** log_uniform(rng, 0.7, 2)
    breath = np.maximum(breath, (hz / rng.uniform(8e3, 14e3)).clip(0, 1) ** 2)
    pitch = voiced * (440 * 2 ** ((keys - 69) / 12)).clip(_LOWEST_HZ)
    tracks = map(np.ascontiguousarray, (pitch, np.exp(envelope), breath))
    x = _world().synthesize(*tracks, _SUNG_RATE, 1000 * FRAME_SECONDS)
    return effects.resample(x[: LENGTH * _SUNG_RATE // RATE].astype(np.float32), rng)
