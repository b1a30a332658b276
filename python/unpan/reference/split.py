"""Splitting by kind, in which timbre and position help each other.

The first stage of a network hears each channel alone, and says which kind each cell holds. That
shows where each kind sits. The second stage is told so, and drives a Wiener filter.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from unpan._base.arrays import Complexes, Floats
from unpan._weights.split import Weights
from unpan._weights.split_layout import BAND_CELLS, BANDS, CELLS, GRID_BINS
from unpan.reference import split_grid, split_v1, stft
from unpan.reference.split_alignment import alignment, correction
from unpan.reference.split_cues import Cues, cues
from unpan.reference.split_filter import apply_filter, filter_terms, refine
from unpan.reference.split_positions import distance, positions
from unpan.reference.split_stage import affine, cell_outputs, run_stage, softmax


def split(audio: Floats, rate: int, weights: Weights, stems: Sequence[Sequence[str]]) -> Floats:
    """(samples, 2) -> (stems, samples, 2), where each stem is the sum of some kinds."""
    window, hop = split_grid.framing(rate)
    spectra = np.pad(
        stft.stft(audio.T, window, hop), ((0, 0), (0, weights.shape.lookahead), (0, 0))
    )
    numbers = [[weights.shape.kinds.index(kind) for kind in kinds] for kinds in stems]
    separate = split_v1.stem_spectra if weights.version == 1 else stem_spectra
    made = separate(spectra, rate, weights, numbers)
    return np.stack([stft.istft(stem, window, hop, len(audio)).T for stem in made])


def stem_spectra(
    spectra: Complexes, rate: int, weights: Weights, stems: Sequence[Sequence[int]]
) -> Iterator[Complexes]:
    """(2, frames, bins) -> each stem's (2, frames - look-ahead, bins)."""
    on_grid = split_grid.to_grid(spectra, rate)
    sign, lag = alignment(*on_grid)
    on_grid[1] *= correction(sign, lag, np.arange(GRID_BINS, dtype=np.float32))
    mean, terms = filters(weights, cues(on_grid))
    frames, cells = mean.shape[1], split_grid.cell_of_each_bin(rate)
    turns = correction(sign[:frames], lag[:frames], split_grid.places_of_bins(rate))
    mix = np.stack([spectra[0, :frames], spectra[1, :frames] * turns])
    for kinds in stems:
        stem = apply_filter(mix, mean[..., cells], terms[:, kinds].sum(1)[..., cells])
        stem[1] *= turns.conj()
        yield stem


def filters(weights: Weights, cues: Cues) -> tuple[Floats, Floats]:
    """The `filter_terms` of each cell, for all frames but the look-ahead's."""
    heard = [run_stage(weights, 0, _by_band(np.moveaxis(side, 0, -1))) for side in cues.channels]
    frames = len(heard[0])
    both, direction, loudness = (part[..., :frames, :] for part in cues[1:])
    logits = (affine(weights, "shares", side).reshape(frames, CELLS, -1) for side in heard)
    left, right = (softmax(np.moveaxis(side, -1, 0)) for side in logits)
    shares = right + (left - right) * (1 + direction[0]) / 2

    by_band = positions(shares, direction, loudness)
    by_cell = by_band.repeat(BAND_CELLS, -1)
    cell_cues = [*both, *(3 * shares - 0.75), *_as_cue(distance(by_cell, direction[:, None]))]
    band_cues = [*by_band[0], *by_band[1], *_as_cue(distance(by_band, by_band))]
    inputs = [_by_band(np.stack(cell_cues, -1)), *heard, np.stack(band_cues, -1)]
    channels = run_stage(weights, 1, np.concatenate(inputs, -1))
    controls = cell_outputs(weights, channels, np.stack(cell_cues, -1))
    known = (part[..., : len(channels), :] for part in (shares, by_cell, direction))
    return filter_terms(*refine(controls, *known))


def _by_band(cell_cues: Floats) -> Floats:
    """(frames, cells, cues) -> (frames, bands, the cues of each cell in turn)."""
    return cell_cues.reshape(len(cell_cues), BANDS, -1)


def _as_cue(distances: Floats) -> Floats:
    return np.asarray(0.4 * np.log(distances) + 0.8, np.float32)
