"""Takes: a few seconds of stems that belong together, as spectra that are ready to be mixed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from training.learned import band
from training.learned.band import RATE, Signal
from training.learned.library import TAKE_LENGTH, Library
from unpan.reference.steering import power

TOP_HZ = 5000  # a take keeps no bins above this
_BASS_HZ = 150
_STEMS = 5
_SYNTHETIC_SHARE = 0.31
_SUSTAINED_SHARE = 0.27  # of those
_MIX_SHARE = 0.11
_CROWD_SHARE = 0.24
_SUNG_SHARE = 0.55  # of the takes of music, which get a real singer
_CUT_SHARE = 0.25  # of takes, which break off and start again, as excerpts do at their ends
# Analysing with another frame length is as good as playing the take faster or slower.
# 1486 samples here last as long as 4096 at 44.1 kHz.
_SONG_FRAMES = [1152, 1280, 1344, 1440, 1536, 1600, 1792, 1920]
_CROWD_FRAMES = [896, 1024, 1024, 1152, 1440]


@dataclass(frozen=True)
class Take:
    """Stems at equal loudness, in four layers: mid, side and two channels of reverberation."""

    spectra: NDArray[np.complex64]  # (stems, 4, frames, bins), the stem with most bass first
    bin_hz: float


def record(library: Library, rng: np.random.Generator) -> Take:
    """A random take: the synthetic band, a crowd, parts of a finished mix, or a song."""
    kind, sizes = rng.random(), _SONG_FRAMES
    stems: list[Signal] = []
    if kind < _SYNTHETIC_SHARE:
        play = band.sustain if rng.random() < _SUSTAINED_SHARE else band.play
        stems = [_alone(part) for part in play(rng, TAKE_LENGTH)]
    elif library.crowds and (kind > 1 - _CROWD_SHARE or not library.songs):
        crowd = library.crowds[rng.integers(len(library.crowds))]
        stems, sizes = [_any_excerpt(crowd, rng) for _ in range(_STEMS)], _CROWD_FRAMES
    elif library.mixes and kind < _SYNTHETIC_SHARE + _MIX_SHARE:
        stems = _parts_of_mix(library.mixes[rng.integers(len(library.mixes))], rng)
    while len(stems) < _STEMS:
        stems += _song(library, rng)
    if library.singers and sizes is _SONG_FRAMES and rng.random() < _SUNG_SHARE:
        stems[_STEMS - 1] = _any_excerpt(library.singers, rng)
    size = int(rng.choice(sizes))
    layers = np.stack([_produce(stem, rng) for stem in stems[:_STEMS]])
    if rng.random() < _CUT_SHARE:
        start = rng.integers(TAKE_LENGTH // 3, TAKE_LENGTH)
        layers[..., start : start + 4 * size] = 0
    spectra = np.stack([_stft(stem, size)[..., : TOP_HZ * size // RATE] for stem in layers])
    bass = power(spectra[:, 0, :, : _BASS_HZ * size // RATE]).sum(axis=(1, 2))
    return Take(spectra[np.argsort(-bass)], RATE / size)


def _song(library: Library, rng: np.random.Generator) -> list[Signal]:
    """Stems at one moment of a song. Without songs, unrelated recordings stand in."""
    if not library.songs:
        return [_any_excerpt(library.crowds[rng.integers(len(library.crowds))], rng)]
    lengths = np.array([len(song) * song[0].shape[1] for song in library.songs])
    song = library.songs[rng.choice(len(lengths), p=lengths / lengths.sum())]
    where = rng.random()
    return [_excerpt(song[i], where) for i in rng.permutation(len(song))]


def _parts_of_mix(mix: Signal, rng: np.random.Generator) -> list[Signal]:
    """A mix has no stems, but its mid and its sides at other times are real parts in one key."""
    start = rng.random()
    parts = [_excerpt(mix, (start + i / 3) % 1)[min(i, 1)] for i in range(3)]
    return [_alone(part) for part in parts if part.std() > 0.03]


def _alone(signal: Signal) -> Signal:
    return np.asarray(np.stack([signal, 0 * signal]) / signal.std())


def _any_excerpt(recordings: list[Signal], rng: np.random.Generator) -> Signal:
    return _excerpt(recordings[rng.integers(len(recordings))], rng.random())


def _excerpt(recording: Signal, where: float) -> Signal:
    start = int(where * (recording.shape[1] - TAKE_LENGTH))
    return recording[:, start : start + TAKE_LENGTH]


def _produce(stem: Signal, rng: np.random.Generator) -> Signal:
    """Equalise a stem and put it in a room; a mono stem gets a second microphone as its side."""
    mid, side = np.fft.rfft(stem.astype(np.float32))
    if not side.any():
        side = 0.3 * mid * _room(rng, 10 ** rng.uniform(-2.7, -1.3), 0.002)
    octaves = np.log2(1 + np.arange(len(mid)) * RATE / TAKE_LENGTH / 40)
    curve = rng.normal(0, 0.35, 9) + rng.normal(0.05, 0.1) * np.arange(9)
    tone = np.exp(np.interp(octaves, np.arange(9), curve)).astype(np.float32)
    tone *= np.linalg.norm(mid) / (np.linalg.norm(mid * tone) + 1e-9)
    send = mid * np.minimum(octaves / rng.uniform(0.5, 4), 1).astype(np.float32) ** 2
    decay, gap = 10 ** rng.uniform(-1.7, -0.4), rng.uniform(0.002, 0.04)
    layers = [mid, side, send * _room(rng, decay, gap), send * _room(rng, decay, gap)]
    return np.fft.irfft(np.stack(layers) * tone)


def _room(rng: np.random.Generator, decay: float, gap: float) -> NDArray[np.complex64]:
    """The spectrum of echoes and a diffuse tail that fall by 1/e in `decay` seconds."""
    taps = int(6 * decay * RATE)
    response = rng.normal(size=taps)
    response[rng.integers(taps // 4, size=4)] += rng.normal(size=4) * rng.random() * taps**0.5 / 4
    response *= np.exp(-np.arange(taps) / (decay * RATE))
    response = np.pad(response / np.linalg.norm(response), (int(rng.random() * gap * RATE), 0))
    return np.fft.rfft(response.astype(np.float32), TAKE_LENGTH).astype(np.complex64)


def sine_window(size: int) -> Signal:
    """The window that separation uses by default."""
    return np.sin(np.pi * (np.arange(size) + 0.5) / size).astype(np.float32)


def _stft(signals: Signal, size: int) -> NDArray[np.complex64]:
    frames = np.lib.stride_tricks.sliding_window_view(signals, size, -1)[:, :: size // 2]
    return np.fft.rfft(frames * sine_window(size)).astype(np.complex64)
