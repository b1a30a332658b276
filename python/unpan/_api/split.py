"""An array in, a stem for each kind of sound out."""

import os
from collections.abc import Iterable

from numpy.typing import ArrayLike

from unpan._api.arrays import render_array
from unpan._api.results import Stems
from unpan._base.arrays import Floats
from unpan._base.choices import Backend
from unpan._separation.kinds import ALL_KINDS
from unpan._separation.split import SplitRecipe


def split(
    audio: ArrayLike,
    rate: int,
    kinds: str | Iterable[str] = ALL_KINDS,
    *,
    by_position: bool | str | Iterable[str] = False,
    weights: str | os.PathLike[str] | None = None,
    backend: Backend = "native",
    threads: int | None = None,
    channels_first: bool = False,
    out: Floats | None = None,
) -> Stems:
    """Split a song into vocals, drums, bass and other with the built-in neural network.

    The stems add up to the input. The input's level does not affect the separation.

    Args:
        audio: stereo (samples, 2) or mono (samples,), as floats, int16 or int32.
        rate: the sample rate in Hz.
        kinds: one or more of "vocals", "drums", "bass" and "other". The kinds that you leave out
            are returned together as one last stem, "backing".
        by_position: the names of stems to separate further by pan position, which gives names such
            as "other-L60" and "other-R45". True selects the stem that contains "other". A stem
            whose sound is all at one position is left whole.
        weights: a weights file from the training command, to use instead of the built-in one.
        backend: "native" for the C++ core, or "numpy" for the slower reference implementation.
        threads: how many threads to use; by default, one per core.
        channels_first: take and return stereo as (2, samples).
        out: a float32 array with the shape of the result's `stems`, to write them into. Passing
            the same array on every call saves the time that new memory costs.

    Returns:
        A `Stems` object. Index it by name to get the audio of one stem.

    >>> import numpy as np, unpan
    >>> audio = np.random.default_rng(0).normal(size=(8000, 2))
    >>> unpan.split(audio, 8000).names
    ('vocals', 'drums', 'bass', 'other')
    >>> karaoke = unpan.split(audio, 8000, "vocals")
    >>> bool(np.allclose(karaoke["vocals"] + karaoke["backing"], audio, atol=1e-4))
    True
    """
    recipe = SplitRecipe.of(kinds, by_position, weights, backend, threads)
    renderer, mix, stems = render_array(recipe, audio, rate, channels_first, keep=True, out=out)
    return Stems(renderer.plan, mix, stems, channels_first, recipe.name)
