"""Native beside NumPy."""

from collections.abc import Callable
from functools import partial

import unpan

from .common import CASES, PANS, header, medians, music, row, separation


def kernels() -> None:
    """Each stage on one second of audio with four sources."""
    audio = music(2)[-44100:]
    spectra = unpan.stft(audio)
    plane = unpan.kernels.azimuth_plane(spectra)
    paths = unpan.kernels.trajectories(PANS)
    magnitudes = unpan.kernels.redress_update(plane, paths).transpose(2, 0, 1).copy()
    stages: dict[str, Callable[..., object]] = {
        "stft": partial(unpan.stft, audio),
        "istft": partial(unpan.istft, spectra),
        "azimuth_plane": partial(unpan.kernels.azimuth_plane, spectra),
        "invert_nulls": partial(unpan.kernels.invert_nulls, plane),
        "redress_update": partial(unpan.kernels.redress_update, plane, paths),
        "panning_map": partial(unpan.kernels.panning_map, spectra),
        "masks.wiener": partial(unpan.masks.wiener, magnitudes),
        "masks.divergence": partial(unpan.masks.divergence, magnitudes),
    }
    header("stage", "native, ms", "NumPy, ms", "ratio", "× real time")
    for name, stage in stages.items():
        native, numpy = medians(stage, partial(stage, backend="numpy"))
        row(name, 1e3 * native, 1e3 * numpy, numpy / native, 1 / native)


def methods() -> None:
    """End to end, a minute of audio and four stems. NumPy is timed on 10 s, times six."""
    minute, sixth = music(60), music(10)
    header("method", "native, s", "NumPy, s", "ratio", "× real time")
    for label in CASES:
        jobs = separation(minute, label), separation(sixth, label, backend="numpy")
        native, numpy = medians(*jobs)
        row(label, native, 6 * numpy, 6 * numpy / native, 60 / native)
