"""An array in, a stem for each kind of sound out."""

import os
from collections.abc import Iterable

from numpy.typing import ArrayLike

from unpan._api.arrays import render_array
from unpan._api.results import Stems
from unpan._separation.split import SplitRecipe
from unpan._split.layout import KINDS


def split(
    audio: ArrayLike,
    rate: int,
    kinds: str | Iterable[str] = KINDS,
    *,
    by_position: bool | str | Iterable[str] = False,
    weights: str | os.PathLike[str] | None = None,
    backend: str = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> Stems:
    """Take a song apart into vocals, drums, bass and other, wherever they sit.

    The stems sum to the input, and its level changes nothing but theirs.

    Args:
        audio: (samples, 2) or mono (samples,), as floats, int16 or int32. It is never modified.
        rate: samples per second.
        kinds: one or more of "vocals", "drums", "bass" and "other". Those left out come as one
            last stem, "backing".
        by_position: stems to take further apart by where their sounds sit, into "other-L60",
            "other-R45" and so on. True means the stem that holds "other". One that has a single
            position stays whole.
        weights: a file from the training command, in place of the built-in network.
        backend, threads, channels_first: as for `separate`.

    >>> import numpy as np
    >>> audio = np.random.default_rng(0).normal(size=(8000, 2))
    >>> split(audio, 8000).names
    ('vocals', 'drums', 'bass', 'other')
    >>> karaoke = split(audio, 8000, "vocals")
    >>> bool(np.allclose(karaoke["vocals"] + karaoke["backing"], audio, atol=1e-4))
    True
    """
    recipe = SplitRecipe.of(kinds, by_position, weights, backend, threads)
    renderer, mix, stems = render_array(recipe, audio, rate, channels_first, keep=True)
    return Stems(renderer.plan, mix, stems, channels_first, recipe.name)
