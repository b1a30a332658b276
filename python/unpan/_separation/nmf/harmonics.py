"""A grid of pitches, and where each one's partials fall among the bins."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from unpan._base.arrays import Doubles, Floats, Indices
from unpan._separation.nmf.notes import NoteRange
from unpan._separation.nmf.spectrogram import Axes

STEPS_PER_SEMITONE = 4
HARMONICS = 60  # those above share the last one's weight

# A Gaussian of this variance, in bins², stands for the main lobe of the Hann window.
_LOBE_VARIANCE = 0.7
# A note lies anywhere within its step, which smears its upper partials by this part of a step.
_SMEAR = 0.4


def frequency(note: float | Doubles) -> Doubles:
    return np.asarray(440 * 2 ** ((note - 69) / 12))


@dataclass(frozen=True, eq=False)
class Combs:
    """Arrays of two axes are (pitches, bins). The index `rest` stands for no note."""

    notes: Doubles  # MIDI notes, with fractions
    fundamentals: Doubles  # in bins
    harmonic: Indices  # the nearest to each bin, counted from 0
    distance: Floats  # from it, squared, in widths of its lobe

    @classmethod
    def between(cls, lowest: int, highest: int, axes: Axes) -> "Combs":
        notes = np.arange(lowest - 0.5, highest + 0.6, 1 / STEPS_PER_SEMITONE)
        fundamentals = frequency(notes) / axes.bin_hz
        bins = np.arange(axes.bins)
        number = np.maximum(np.round(bins / fundamentals[:, None]), 1)
        centres = number * fundamentals[:, None]
        step = 2 ** (1 / 12 / STEPS_PER_SEMITONE) - 1
        variance = _LOBE_VARIANCE + (_SMEAR * step * centres) ** 2
        harmonic = np.minimum(number, HARMONICS).astype(np.intp) - 1
        distance = ((bins - centres) ** 2 / variance).astype(np.float32)
        return cls(notes, fundamentals, harmonic, distance)

    @property
    def rest(self) -> int:
        return len(self.notes)

    @property
    def lobes(self) -> Floats:
        """The window's response at every partial, with peaks of 1."""
        return np.exp(np.minimum(self.distance, 40) / np.float32(-2))

    def within(self, notes: NoteRange) -> NDArray[np.bool_]:
        return (self.notes >= notes[0] - 0.5) & (self.notes <= notes[1] + 0.5)
