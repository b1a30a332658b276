"""A studio's effects, on signals of one length. Filters are circular, which suits an excerpt."""

from functools import cache

import numpy as np
import torch
from numpy.typing import NDArray

from unpan._weights.split_layout import GRID_RATE

Signal = NDArray[np.float32]  # (samples,), or (2, samples) for mid and side
Response = NDArray[np.complex64]  # a filter, at `frequencies()`
Rng = np.random.Generator

RATE = GRID_RATE
LENGTH = 9 << 15  # samples: 6.7 s
SECONDS = LENGTH / RATE

_HZ = np.fft.rfftfreq(LENGTH, 1 / RATE).astype(np.float32)
_KNOTS = np.geomspace(15, RATE / 2, 160)  # where an equaliser's curve is worked out
_OCTAVES = np.log2(_KNOTS / 1000)
_BLOCK = 128  # samples that share a compressor's gain


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def gain(db: float) -> float:
    return float(10 ** (db / 20))


def unit(x: Signal) -> Signal:
    """`x` with a mean square of 1, summed over its channels."""
    return x / float(np.linalg.norm(x) / np.sqrt(x.shape[-1]) + 1e-12)


def wobble(rng: Rng, count: int, spacing: float) -> NDArray[np.float64]:
    """Random values of about unit size, which take `spacing` samples to change."""
    knots = rng.standard_normal(int(count / spacing) + 3)
    return np.interp(np.arange(count) / spacing + rng.random(), np.arange(len(knots)), knots)


def curve(
    rng: Rng, hz: Signal, depth: float, tilt: float = 0, low: float = 1, high: float = 1e6
) -> Signal:
    """An equaliser's gains: `depth` dB of random bumps, `tilt` dB an octave, and two cut-offs."""
    bumps = wobble(rng, len(_KNOTS), 20) + 0.5 * wobble(rng, len(_KNOTS), 5)
    gains = 10 ** ((depth * bumps + tilt * _OCTAVES.clip(-3, 3)) / 20)
    gains /= np.sqrt((1 + (low / _KNOTS) ** 4) * (1 + (_KNOTS / high) ** 6))
    return np.asarray(np.interp(hz, _KNOTS, gains), np.float32)


def equalise(
    x: Signal, rng: Rng, depth: float, tilt: float = 0, low: float = 1, high: float = 1e6
) -> Signal:
    """`x` through a random `curve`."""
    hz = np.fft.rfftfreq(x.shape[-1], 1 / RATE).astype(np.float32)
    return _signal(_spectrum(x) * curve(rng, hz, depth, tilt, low, high), x.shape[-1])


def resample(x: Signal, rng: Rng) -> Signal:
    """`x` stretched to LENGTH. If it lacks the top octaves, copies of its highest stand in.

    Otherwise a network would tell recordings apart by the rate at which they were stored.
    """
    known = _spectrum(x)[..., : len(_HZ)]
    spectrum = np.zeros((*x.shape[:-1], len(_HZ)), np.complex64)
    spectrum[..., : known.shape[-1]] = known
    if known.shape[-1] < 0.75 * len(_HZ):
        top = int(0.92 * known.shape[-1])
        width, fall = top // 3, rng.uniform(0.25, 0.7)
        for at in range(top, len(_HZ), width):
            spectrum[..., at : at + width] = (
                fall * spectrum[..., at - width : at][..., : len(_HZ) - at]
            )
    return _signal(spectrum)


def compress(x: Signal, rng: Rng, depth: float) -> Signal:
    """A compressor whose threshold is about `depth` dB under the peaks."""
    power = np.square(x).reshape(-1, LENGTH // _BLOCK, _BLOCK).mean((0, 2))
    level = 10 * np.log10(np.convolve(power, np.ones(5), "same") + 1e-12)
    wanted = (level - np.percentile(level, 98) + depth).clip(0) * rng.uniform(0.5, 0.9)
    attack, release = 1 / log_uniform(rng, 1, 6), 1 / log_uniform(rng, 15, 80)
    cuts, cut = [], 0.0
    for target in wanted.tolist():
        cut += (target - cut) * (attack if target > cut else release)
        cuts.append(cut)
    gains = 10 ** (np.array([cuts[0], *cuts], np.float32) / -20)
    ramp = np.arange(_BLOCK, dtype=np.float32) / _BLOCK
    return np.asarray(x * (gains[:-1, None] + np.diff(gains)[:, None] * ramp).ravel(), np.float32)


def saturate(x: Signal, rng: Rng, drive: float) -> Signal:
    """Soft clipping, a little lopsided as a valve's is."""
    bias = rng.uniform(0, 0.4)
    return np.asarray(np.tanh(drive * unit(x) + bias) - float(np.tanh(bias)), np.float32)


def amplify(x: Signal, rng: Rng, drive: float, cabinet: Response | None) -> Signal:
    """A guitar amplifier and its loudspeaker, for which an equaliser may stand in."""
    x = saturate(equalise(x, rng, 2, rng.uniform(0, 3), low=90), rng, drive)
    if cabinet is not None:
        return _signal(_spectrum(x) * cabinet * curve(rng, _HZ, 2.5, rng.normal(0, 1), 60))
    return equalise(x, rng, 4, rng.uniform(-1, 1.5), rng.uniform(70, 160), rng.uniform(3e3, 6e3))


def waver(x: Signal, rng: Rng, delay: float, depth: float) -> Signal:
    """A copy that is `delay` seconds late, give or take `depth`: a chorus, or a second take."""
    at = np.arange(LENGTH) - RATE * (delay + depth * wobble(rng, LENGTH, RATE * 0.3))
    return read_at(x, at)


def pan(x: Signal, position: float) -> Signal:
    """Mid and side of a mono signal, from -1 at the left to 1 at the right."""
    angle = position * np.pi / 4
    return np.outer(np.array([np.cos(angle), -np.sin(angle)], np.float32), x)


def finish(
    x: Signal,
    rng: Rng,
    tone: Signal,
    room: Response,
    *,
    width: float,
    wet_db: float,
    echo: float = 0,
) -> Signal:
    """Mid and side at unit level, after an equaliser, a wider image, echoes and a room.

    `tone` is a `curve` on `frequencies()`, and `echo` is the time between repeats in seconds.
    """
    dry = _spectrum(x if x.ndim == 2 else pan(x, 0)) * tone
    if width:  # two microphones hear each frequency in another phase
        hz = np.arange(0, RATE / 2, log_uniform(rng, 30, 400))
        parts = (np.interp(_HZ, hz, rng.standard_normal(len(hz))) for _ in range(2))
        dry[1] += dry[0] * (next(parts) + 1j * next(parts)).astype(np.complex64) * (0.8 * width)
    wet = dry[0] * room
    wet *= gain(wet_db) * float(np.linalg.norm(dry) / (np.linalg.norm(wet) + 1e-12))
    result = _signal(dry + wet)
    if echo:
        repeat, level, swing = result[0].copy(), gain(rng.uniform(-20, -8)), rng.choice([0, 1.0])
        for n in range(1, 4):
            result += pan(np.roll(repeat, int(n * echo * RATE)), swing * (-1) ** n) * level
            level *= 0.4
    return unit(result)


def frequencies() -> Signal:
    """Those of the bins of a whole signal."""
    return _HZ


def response(impulse: Signal) -> Response:
    return _spectrum(impulse, LENGTH)


def read_at(x: Signal, places: NDArray[np.floating]) -> Signal:
    """`x` between its samples, and silent outside them."""
    whole = np.floor(places).astype(np.intp)
    before, after = x.take(whole, mode="clip"), x.take(whole + 1, mode="clip")
    between = before + (after - before) * (places - whole).astype(np.float32)
    result: Signal = between * ((whole >= 0) & (whole < len(x)))
    return result


@cache
def synthetic_room(number: int) -> Response:
    """The frequency response of a room to mid and side. Its treble dies away first."""
    rng = np.random.default_rng(number)
    size = 1 << 17
    time = np.arange(size, dtype=np.float32) / RATE
    decay, gap = log_uniform(rng, 0.25, 2.8), rng.uniform(0.003, 0.05)
    noise = rng.standard_normal((2, size), np.float32)
    dull = equalise(noise, rng, 1, high=log_uniform(rng, 1500, 6000))
    response = dull * np.exp(-6.9 * time / decay) + (noise - dull) * np.exp(-16 * time / decay)
    response[:, rng.integers(0, 2000, 10)] *= rng.uniform(1, 12)  # early reflections
    response[1] *= rng.uniform(0.5, 1)
    spectrum = _spectrum(np.pad(response, ((0, 0), (int(gap * RATE), 0))), LENGTH)
    return (spectrum * curve(rng, _HZ, 2, low=log_uniform(rng, 80, 400))).astype(np.complex64)


def _spectrum(x: Signal, length: int | None = None) -> NDArray[np.complex64]:
    """PyTorch's long FFTs take a third of the time of NumPy's."""
    spectrum: NDArray[np.complex64] = torch.fft.rfft(torch.from_numpy(x).float(), length).numpy()
    return spectrum


def _signal(spectrum: NDArray[np.complexfloating], length: int = LENGTH) -> Signal:
    x: Signal = torch.fft.irfft(torch.from_numpy(spectrum).to(torch.complex64), length).numpy()
    return x
