"""Source-filter NMF (FitzGerald, Cranitch and Coyle 2008).

An instrument's spectrogram is Σₚ A(t, p) · weight(h) · lobe(f − h·f₀(p)) · filter(f). Nothing in
that stops one instrument from playing every line. So, unlike the paper, the lines are found first,
and the activations A start from them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from unpan._base.arrays import Floats, Indices
from unpan._base.reports import Progress
from unpan._separation.nmf.assignment import assign
from unpan._separation.nmf.factors import Section
from unpan._separation.nmf.harmonics import HARMONICS, Combs
from unpan._separation.nmf.notes import NoteRange
from unpan._separation.nmf.spectrogram import Axes
from unpan._separation.nmf.timbre import Timbres
from unpan._separation.nmf.tracking import Tracker
from unpan._separation.nmf.updates import NOISE_FLOOR, ratio, update_activations

ITERATIONS = 20

# The shorter a section, the fewer pitches it uses.
_SECTION_SECONDS = 3
# Activations start at 1 on a line, and spread to nearby steps, and to frames before and after.
_ACROSS_PITCH = {-2: 0.09, -1: 0.3, 1: 0.3, 2: 0.09}
_ACROSS_TIME = {-2: 0.08, -1: 0.15, 1: 0.2, 2: 0.15, 3: 0.1, 4: 0.07}
# Every semitone in range starts at this, so that chords and missed notes can still be played.
_OFF_LINE = 1e-3
_BINS_PER_NOTE = 20  # about, so that the start has the level of the mix
# Attacks, breath and reverberation lie between the partials.
_SKIRT_HEIGHT, _SKIRT_WIDTH = 0.01, 10
_FILTER_BANDS_PER_OCTAVE = 12


@dataclass
class _Instrument:
    weights: Floats  # (harmonics,)
    filter: Floats  # (bins,)
    pitches: list[Indices]  # those that it may play in each section
    activations: list[Floats]  # (frames, pitches) for each section

    def spectra(self, lobes: Floats, combs: Combs) -> Floats:
        """W, (pitches, bins)."""
        return np.asarray(lobes * self.weights[combs.harmonic] * self.filter)


def source_filter(
    V: Floats,
    axes: Axes,
    ranges: Sequence[NoteRange],
    iterations: int,
    rng: np.random.Generator,
    progress: Progress,
) -> list[Section]:
    """A stem for each of the `ranges`."""
    compass = min(low for low, _ in ranges), max(high for _, high in ranges)
    combs = Combs.between(*compass, axes)
    lines = _find_lines(V, axes, combs, compass, ranges, rng, progress)
    sections = axes.sections(len(V), _SECTION_SECONDS)
    instruments = [
        _start(V, line, notes, combs, sections, rng)
        for line, notes in zip(lines, ranges, strict=True)
    ]
    skirts = _SKIRT_HEIGHT / (1 + combs.distance / _SKIRT_WIDTH)
    lobes = np.asarray(combs.lobes + skirts, np.float32)
    bands = _bands(V.shape[1])
    for iteration in range(iterations):
        progress("Factorising", iteration / iterations)
        spectra = [one.spectra(lobes, combs) for one in instruments]
        gradients = _update_activations(V, sections, instruments, spectra)
        # Weights and filter take turns: together they would correct each error twice.
        for one, (observed, modelled) in zip(instruments, gradients, strict=True):
            if iteration % 2:
                one.filter *= _filter_update(observed, modelled, bands)
            else:
                one.weights *= _weights_update(observed, modelled, combs.harmonic)
    spectra = [one.spectra(lobes, combs) for one in instruments]
    return [
        Section(
            rows,
            [
                (one.activations[s], W[one.pitches[s]])
                for one, W in zip(instruments, spectra, strict=True)
            ],
        )
        for s, rows in enumerate(sections)
    ]


def _find_lines(
    V: Floats,
    axes: Axes,
    combs: Combs,
    compass: NoteRange,
    ranges: Sequence[NoteRange],
    rng: np.random.Generator,
    progress: Progress,
) -> Indices:
    """(instruments, frames). Each line is followed twice, the second time knowing all others."""
    tracker, count = Tracker(V, axes, combs), len(ranges)
    lines = np.full((count, len(V)), combs.rest)
    for turn in range(2 * count):
        progress("Finding the notes", turn / (2 * count))
        lines[turn % count] = tracker.follow(np.delete(lines, turn % count, axis=0), compass)
    lines = assign(lines, combs, Timbres(V, axes, combs, lines), ranges, rng, progress)
    for k, notes in enumerate(ranges):
        # A note outside its instrument's range was most likely heard in the wrong octave.
        if (outside := ~np.append(combs.within(notes), True)[lines[k]]).any():
            lines[k, outside] = tracker.follow(np.delete(lines, k, axis=0), notes)[outside]
    return lines


def _start(
    V: Floats,
    line: Indices,
    notes: NoteRange,
    combs: Combs,
    sections: Sequence[slice],
    rng: np.random.Generator,
) -> _Instrument:
    A = np.eye(combs.rest + 1, combs.rest, dtype=np.float32)[line]  # a rest is a row of zeros
    A = _spread(_spread(A.T, _ACROSS_PITCH).T, _ACROSS_TIME)
    semitones = combs.within(notes) & (combs.notes % 1 == 0)
    A[:, semitones] += _OFF_LINE
    pitches = [np.flatnonzero(A[rows].any(axis=0)) for rows in sections]
    A *= V.sum(axis=1, keepdims=True) / _BINS_PER_NOTE
    activations = [A[rows, used] for rows, used in zip(sections, pitches, strict=True)]
    for one in activations:
        one *= rng.uniform(0.8, 1.2, one.shape)
    weights = np.reciprocal(np.arange(1, HARMONICS + 1, dtype=np.float32))
    return _Instrument(weights, np.ones(V.shape[1], np.float32), pitches, activations)


def _spread(A: Floats, gains: dict[int, float]) -> Floats:
    """A, raised to its copies at other places along the first axis."""
    spread = A.copy()
    for shift, gain in gains.items():
        to, source = (spread[shift:], A[:-shift]) if shift > 0 else (spread[:shift], A[-shift:])
        np.maximum(to, np.float32(gain) * source, out=to)
    return spread


def _update_activations(
    V: Floats, sections: Sequence[slice], instruments: Sequence[_Instrument], spectra: list[Floats]
) -> list[tuple[Floats, Floats]]:
    """Also gives W ⊗ (Aᵀ R) and W ⊗ (Aᵀ 1) of each instrument, from which W's parts are updated."""
    observed = [np.zeros_like(W) for W in spectra]
    played = [np.zeros((len(W), 1), np.float32) for W in spectra]
    for s, rows in enumerate(sections):
        used = [one.pitches[s] for one in instruments]
        A = np.hstack([one.activations[s] for one in instruments])
        W = np.vstack([W[pitches] for W, pitches in zip(spectra, used, strict=True)])
        A = update_activations(A, W, ratio(V[rows], A @ W))
        R = ratio(V[rows], A @ W)
        for k, own in enumerate(np.hsplit(A, np.cumsum([len(pitches) for pitches in used[:-1]]))):
            instruments[k].activations[s] = own
            observed[k][used[k]] += own.T @ R
            played[k][used[k], 0] += own.sum(axis=0)
    return [(W * up, W * down) for W, up, down in zip(spectra, observed, played, strict=True)]


def _weights_update(observed: Floats, modelled: Floats, harmonic: Indices) -> Floats:
    up, down = (np.bincount(harmonic.ravel(), x.ravel(), HARMONICS) for x in (observed, modelled))
    return np.asarray((up + NOISE_FLOOR) / (down + NOISE_FLOOR), np.float32)


def _filter_update(observed: Floats, modelled: Floats, bands: Floats) -> Floats:
    up, down = bands @ observed.sum(axis=0), bands @ modelled.sum(axis=0)
    return np.asarray((up + NOISE_FLOOR) / (down + NOISE_FLOOR) @ bands)


def _bands(bins: int) -> Floats:
    """(bands, bins): triangles that sum to 1 and keep the filter smooth. The narrowest is a bin."""
    position = np.log2(1 + np.arange(bins) / 18) * _FILTER_BANDS_PER_OCTAVE
    centres = np.arange(position[-1] + 1)[:, None]
    return np.asarray(np.maximum(1 - np.abs(position - centres), 0), np.float32)
