"""Plain NMF, with its bases grouped by shifted NMF (Jaiswal et al. 2011).

On a constant-Q axis, transposing is shifting. Each basis is explained as shifts of one spectrum
for each instrument, and is shared among the instruments bin by bin.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from unpan._base.arrays import Doubles, Floats
from unpan._base.reports import Progress
from unpan._separation.nmf.factors import Section
from unpan._separation.nmf.spectrogram import Axes
from unpan._separation.nmf.updates import TINY, factorise

ITERATIONS = 50

# A basis should hold one note: a section has about as many as a line has notes in it.
_SECTION_SECONDS = 6
_BASES_PER_INSTRUMENT = 10
_LOW_HZ, _TOP_HZ = 50, 5200
_STEPS_PER_OCTAVE = 24
_SHIFTS = 112  # to D#6. Higher ones would pass single partials off as notes
_LEAD = 6  # steps of a spectrum that lie below its fundamental
# The first updates find the bases' pitches, while all instruments still have one spectrum.
_PITCH_UPDATES, _GROUPING_UPDATES = 8, 32
# Each update raises an instrument's shifts to the first power, so that it comes to play one note
# of a basis, and its share of the basis to the second, since a basis may hold a note of each.
_SPARSITY, _EVENNESS = 1.15, 0.9
# Not in the paper: an instrument keeps to a register, and seldom plays two notes at once.
_REGISTER_WEIGHT, _REGISTER_STEPS = 0.1, 10
_OVERLAP_WEIGHT = 3
_FLOOR = np.float32(1e-6)


def shifted(
    V: Floats, axes: Axes, count: int, iterations: int, rng: np.random.Generator, progress: Progress
) -> list[Section]:
    """A stem for each of `count` instruments, from the highest down."""
    sections, factors = axes.sections(len(V), _SECTION_SECONDS), []
    for rows in sections:
        progress("Factorising", rows.start / len(V))
        factors.append(factorise(V[rows], _BASES_PER_INSTRUMENT * count, iterations, rng))
    Q = constant_q(axes)
    Y = np.vstack([W @ Q.T for _, W in factors])
    loudness = np.stack([H.sum(axis=0) * (W @ Q.sum(axis=0)) for H, W in factors])
    loudness /= loudness.mean()
    overlaps = np.stack([_overlaps(H, own) for (H, _), own in zip(factors, loudness, strict=True)])
    Y /= Y.sum(axis=1, keepdims=True)
    parts = _group(Y, loudness.ravel(), overlaps, count, progress)
    return [
        Section(rows, [(H, W * share) for share in _shares(own, Q)])
        for rows, (H, W), own in zip(
            sections, factors, np.hsplit(parts, len(sections)), strict=True
        )
    ]


def constant_q(axes: Axes) -> Floats:
    """(steps, bins): triangles on a logarithmic axis. Bins outside it belong to no step."""
    top = min(_TOP_HZ, (axes.bins - 1) * axes.bin_hz)
    octaves = np.arange(int(_STEPS_PER_OCTAVE * np.log2(top / _LOW_HZ))) / _STEPS_PER_OCTAVE
    centres = _LOW_HZ / axes.bin_hz * 2 ** octaves[:, None]
    widths = np.maximum(centres * (2 ** (1 / _STEPS_PER_OCTAVE) - 1), 1)
    Q = np.maximum(1 - np.abs(np.arange(axes.bins) - centres) / widths, 0)
    return np.asarray(Q / np.maximum(Q.sum(axis=0), _FLOOR), np.float32)


def _overlaps(H: Floats, loudness: Floats) -> Floats:
    """(bases, bases): how much each other basis sounds at the same time. A row sums to 1."""
    unit = H / (np.linalg.norm(H, axis=0) + TINY)
    overlaps = unit.T @ unit * loudness
    np.fill_diagonal(overlaps, 0)
    return np.asarray(overlaps / (overlaps.sum(axis=1, keepdims=True) + TINY))


def _group(Y: Floats, loudness: Floats, overlaps: Floats, count: int, progress: Progress) -> Floats:
    """(instruments, bases, steps): each instrument's part of the bases Y, from the highest down.

    D is the instruments' spectra, T their shifts, and A how much of each shift is in each basis.
    """
    D = np.tile(_harmonic_spectrum(Y.shape[1]), (count, 1))
    A = np.full((count, len(Y), _SHIFTS), 1 / _SHIFTS, np.float32)
    T = _shifts(D)
    for _ in range(_PITCH_UPDATES):
        A = _update_shifts(A, T, _ratio(Y, A, T))
    prior = _registers(_quantiles(loudness @ A))
    for update in range(_GROUPING_UPDATES):
        progress("Grouping the notes", update / _GROUPING_UPDATES)
        A = _sharpen(A, prior[:, None] * _vacancy(A, overlaps)[..., None])
        D = _update_spectra(D, A * loudness[:, None], _ratio(Y, A, T))
        T = _shifts(D)
        A = _update_shifts(A, T, _ratio(Y, A, T))
        prior = _registers(_means(loudness @ A)) ** np.float32(_REGISTER_WEIGHT)
    return np.asarray((A @ T)[np.argsort(-_means(loudness @ A), kind="stable")])


def _harmonic_spectrum(steps: int) -> Floats:
    """Partials that fall as 1/h. From this start, a shift is a pitch."""
    harmonics = np.arange(1, 25)
    distance = np.arange(-_LEAD, steps)[:, None] - _STEPS_PER_OCTAVE * np.log2(harmonics)
    peaks = np.exp(-((distance / 0.8) ** 2) / 2) / harmonics
    return np.asarray(peaks.sum(axis=1) + 0.003, np.float32)


def _shifts(D: Floats) -> Floats:
    """(instruments, shifts, steps)."""
    padded = np.pad(D, ((0, 0), (_SHIFTS - 1 - _LEAD, 0)))
    return np.ascontiguousarray(sliding_window_view(padded, D.shape[1] - _LEAD, axis=1)[:, ::-1])


def _unshift(T: Floats) -> Floats:
    """The adjoint of `_shifts`: the sum over shifts, each moved back."""
    count, _, steps = T.shape
    padded = np.zeros((count, _SHIFTS - 1 + steps), np.float32)
    for start, shift in enumerate(range(_SHIFTS - 1, -1, -1)):
        padded[:, start : start + steps] += T[:, shift]
    return padded[:, _SHIFTS - 1 - _LEAD :]


def _ratio(Y: Floats, A: Floats, T: Floats) -> Floats:
    return np.asarray(Y / ((A @ T).sum(axis=0) + _FLOOR))


def _update_shifts(A: Floats, T: Floats, R: Floats) -> Floats:
    return np.asarray(A * (R @ T.transpose(0, 2, 1)) / (T.sum(axis=2)[:, None] + TINY) + TINY)


def _update_spectra(D: Floats, A: Floats, R: Floats) -> Floats:
    transposed = A.transpose(0, 2, 1)
    observed = transposed @ R
    modelled = np.broadcast_to(transposed.sum(axis=2, keepdims=True), observed.shape)
    return np.asarray(D * (_unshift(observed) + _FLOOR) / (_unshift(modelled) + _FLOOR))


def _sharpen(A: Floats, prior: Floats) -> Floats:
    """Each basis keeps its total."""
    sharp = A ** np.float32(_SPARSITY)
    shares = A.sum(axis=2, keepdims=True) ** np.float32(_EVENNESS)
    sharp *= shares / sharp.sum(axis=2, keepdims=True) * prior
    totals = A.sum(axis=(0, 2), keepdims=True) / (sharp.sum(axis=(0, 2), keepdims=True) + TINY)
    return np.asarray(sharp * totals + TINY)


def _vacancy(A: Floats, overlaps: Floats) -> Floats:
    """(instruments, bases): near 1 if an instrument plays nothing else while a basis sounds."""
    shares = (A.sum(axis=2) / A.sum(axis=(0, 2))).reshape(len(A), len(overlaps), -1)
    busy = np.einsum("sij,ksj->ksi", overlaps, shares).reshape(len(A), -1)
    return np.asarray(np.exp(-_OVERLAP_WEIGHT * busy))


def _registers(centres: Doubles) -> Floats:
    """(instruments, shifts): the chance that a pitch is each instrument's."""
    bells = np.exp(-(((np.arange(_SHIFTS) - centres[:, None]) / _REGISTER_STEPS) ** 2) / 2) + 1e-4
    return np.asarray(bells / bells.sum(axis=0), np.float32)


def _quantiles(profiles: Floats) -> Doubles:
    """A first register for each instrument: they share the pitches that are played equally."""
    below = profiles.sum(axis=0).cumsum()
    fractions = (np.arange(len(profiles)) + 0.5) / len(profiles)
    return np.asarray(np.searchsorted(below, fractions * below[-1]), float)


def _means(profiles: Floats) -> Doubles:
    return np.asarray(profiles @ np.arange(_SHIFTS) / profiles.sum(axis=1), float)


def _shares(parts: Floats, Q: Floats) -> Floats:
    """(instruments, bases, bins). Bins outside the constant-Q axis go as the whole basis does."""
    linear = parts @ Q + _FLOOR * parts.sum(axis=2, keepdims=True) + TINY
    return np.asarray(linear / linear.sum(axis=0))
