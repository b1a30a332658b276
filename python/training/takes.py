"""Takes: a few seconds of stems that belong together, as spectra that are ready to be mixed."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from training import band
from training.band import RATE, Signal
from unpan._base.errors import FileError

_LENGTH = 81920  # samples in a take: about five seconds
_STEMS = 5
_SUFFIXES = {".aif", ".aiff", ".flac", ".mp3", ".ogg", ".opus", ".wav"}
_SYNTHETIC_SHARE = 0.4
_CROWD_SHARE = 0.22
_CUT_SHARE = 0.25  # of takes, which break off and start again, as excerpts do at their ends
# Analysing with another frame length is as good as playing the take faster or slower.
# 1486 samples here last as long as 4096 at 44.1 kHz.
_SONG_FRAMES = [1152, 1280, 1344, 1440, 1536, 1600, 1792, 1920]
_CROWD_FRAMES = [896, 1024, 1024, 1152, 1440]


@dataclass(frozen=True)
class Take:
    """Stems at equal loudness, in four layers: mid, side and two channels of reverberation."""

    spectra: NDArray[np.complex64]  # (stems, 4, frames, bins)
    bin_hz: float


@dataclass(frozen=True)
class Library:
    """Recordings as (mid and side, samples), grouped by folder."""

    songs: list[list[Signal]]  # folders whose files are equally long: stems that play together
    crowds: list[list[Signal]]  # other folders: unrelated recordings


def read_library(folders: list[Path]) -> Library:
    """Read every recording under `folders`."""
    groups: dict[Path, list[Signal]] = {}
    for folder in folders:
        paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in _SUFFIXES)
        if not paths:
            kinds = ", ".join(sorted(_SUFFIXES))
            raise FileError(f"There is no audio under {folder}: give a folder of {kinds} files.")
        for path in paths:
            groups.setdefault(path.parent, []).append(_read(path))
    library = Library([], [])
    for group in groups.values():
        aligned = len({stem.shape[1] for stem in group}) == 1
        (library.songs if aligned else library.crowds).append(group)
    return library


def _read(path: Path) -> Signal:
    """A recording at the training rate, turned so that its main axis is the first channel."""
    try:
        audio, rate = soundfile.read(path, dtype="float32", always_2d=True)
    except soundfile.SoundFileError as error:
        raise FileError(f"Cannot read {path} ({error}): convert it or move it away.") from error
    if audio.shape[1] > 2 or not audio.any() or not np.isfinite(audio).all():
        raise FileError(f"{path} is silent, damaged or more than stereo: move it away.")
    audio = np.pad(audio / np.abs(audio).max(), ((0, 0), (0, 2 - audio.shape[1])))
    turned = (audio @ np.linalg.eigh(audio.T @ audio)[1][:, ::-1]).T
    if rate != RATE:
        turned = np.fft.irfft(np.fft.rfft(turned), max(2, round(len(audio) * RATE / rate)))
    padding = max(0, _LENGTH - turned.shape[1])
    return np.pad(turned / turned[0].std(), ((0, 0), (0, padding))).astype(np.float32)


def record(library: Library, rng: np.random.Generator) -> Take:
    """A random take: the synthetic band, a crowd, or a song filled up from other songs."""
    kind, sizes = rng.random(), _SONG_FRAMES
    stems: list[Signal] = []
    if kind < _SYNTHETIC_SHARE:
        stems = [np.stack([part, 0 * part]) / part.std() for part in band.play(rng, _LENGTH)]
    elif library.crowds and (kind > 1 - _CROWD_SHARE or not library.songs):
        crowd = library.crowds[rng.integers(len(library.crowds))]
        stems = [_excerpt(crowd[i], rng.random()) for i in rng.integers(len(crowd), size=_STEMS)]
        sizes = _CROWD_FRAMES
    while len(stems) < _STEMS:
        song, where = library.songs[rng.integers(len(library.songs))], rng.random()
        stems += [_excerpt(song[i], where) for i in rng.permutation(len(song))]
    size = int(rng.choice(sizes))
    layers = np.stack([_produce(stem, rng) for stem in stems[:_STEMS]])
    if rng.random() < _CUT_SHARE:
        start = rng.integers(_LENGTH // 3, _LENGTH)
        layers[..., start : start + 4 * size] = 0
    return Take(np.stack([_stft(stem, size) for stem in layers]), RATE / size)


def _excerpt(recording: Signal, where: float) -> Signal:
    start = int(where * (recording.shape[1] - _LENGTH))
    return recording[:, start : start + _LENGTH]


def _produce(stem: Signal, rng: np.random.Generator) -> Signal:
    """Equalise a stem and put it in a room; a mono stem gets a second microphone as its side."""
    mid, side = np.fft.rfft(stem.astype(np.float32))
    if not side.any():
        side = 0.3 * mid * _room(rng, 10 ** rng.uniform(-2.7, -1.3), 0.002)
    octaves = np.log2(1 + np.arange(len(mid)) * RATE / _LENGTH / 40)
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
    return np.fft.rfft(response.astype(np.float32), _LENGTH).astype(np.complex64)


def sine_window(size: int) -> Signal:
    """The window that separation uses by default."""
    return np.sin(np.pi * (np.arange(size) + 0.5) / size).astype(np.float32)


def _stft(signals: Signal, size: int) -> NDArray[np.complex64]:
    frames = np.lib.stride_tricks.sliding_window_view(signals, size, -1)[:, :: size // 2]
    return np.fft.rfft(frames * sine_window(size)).astype(np.complex64)
