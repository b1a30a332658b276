"""How near each kernel is to what the processor can do at all."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

import unpan
from unpan import _core
from unpan._base.arrays import Floats
from unpan._weights.file import WeightsFile
from unpan._weights.learned import decode
from unpan._weights.network import Network
from unpan._weights.split_layout import BANDS, CELLS, GRID_FRAME

from .common import PANS, RATE, Job, header, medians, music, row, separation

_ITERATIONS = 100
_SECONDS = 20


def limits() -> None:
    """The limit is NumPy moving the same bytes, or as many multiply-adds at the processor's peak
    rate. The plane is that of one second, two frames at a time. The networks' times are for the
    whole method, with its FFTs, features and filters, and their limit is for 16-bit integers."""
    kernels, audio = unpan.kernels, music(_SECONDS)
    spectra = unpan.stft(audio[-RATE:])
    pieces = [spectra[:, at : at + 2].copy() for at in range(0, spectra.shape[1] - 1, 2)]
    planes, paths = list(map(kernels.azimuth_plane, pieces)), kernels.trajectories(PANS)
    rows, frames = sum(plane[..., 0].size for plane in planes), len(audio) / (GRID_FRAME / 2)

    header("kernel", "limit", "ms", "limit, ms", "share of the limit's speed, %")
    fill = _over(planes, lambda plane: np.full_like(plane, 1))
    _compare("azimuth_plane", "writing the plane", _over(pieces, kernels.azimuth_plane), fill)
    _compare("invert_nulls", "a copy", _over(planes, kernels.invert_nulls), _over(planes, np.copy))
    update = _over(planes, lambda plane: kernels.redress_update(plane, paths, _ITERATIONS))
    # An update of one weight is a row of H H', a division and a product.
    work = rows * (paths.size + _ITERATIONS * len(paths) * (len(paths) + 2))
    learned = separation(audio, "learned")
    for label, job, products, integers in (
        ("redress_update", update, work, False),
        (f"learned, {_SECONDS} s", learned, frames * _learned_products(), True),
        (f"split, {_SECONDS} s", lambda: _split(audio), frames * _split_products(), True),
    ):
        peak = partial(_core.repeat_multiply_adds, round(products), integers)
        _compare(label, "multiply-adds", job, peak)


def _compare(label: str, limit: str, job: Job, least: Job) -> None:
    ours, best = medians(job, least, runs=15)
    row(label, limit, 1e3 * ours, 1e3 * best, 100 * best / ours)


def _over(arrays: Sequence[np.ndarray], function: Callable[[np.ndarray], np.ndarray]) -> Job:
    return lambda: [function(array).shape for array in arrays]


def _split(audio: Floats) -> object:
    return unpan.split(audio, RATE, threads=1)


def _learned_products() -> float:
    """In one frame."""
    named = WeightsFile.read("learned", None).arrays
    total = 0.0
    for index, stage in enumerate(decode(named)[0]):
        bins = stage.top_hz * GRID_FRAME // RATE // 16 * 16
        for name, array in named.items():
            if name.startswith(f"stage{index}.") and not name.endswith(("bias", "layers")):
                total += np.size(array) * bins * (1 if "shared" in name else len(PANS))
    return total


def _split_products() -> float:
    """In one frame, without the fast FIR's saving. The first of two stages hears each channel."""
    weights = Network.read(None).weights
    uses = {"gather": 1, "scatter": 1, "skip": CELLS, "filter": CELLS, "position": 0}
    total = 0.0
    for name, array in weights.arrays.items():
        if np.ndim(array) == 2 and array.dtype.kind == "f":
            views = len(weights.shape.stages) if name.startswith(("stage0", "shares")) else 1
            part = name.split(".")[-1].rstrip("0123456789")
            total += array.size * views * uses.get(part, BANDS)
    return total
