"""Separation without position, by non-negative matrix factorisation.

These are the three separators of FitzGerald and Jaiswal (2012). Each takes up to 15 minutes of
mono, (samples,), or stereo, (samples, 2), and returns `Stems` that sum to it. All take:

- ``iterations``: multiplicative updates of the factorisation.
- ``mask``: how the estimates share the mix: "wiener", "kl", "is", "binary" or a mask object.
- ``seed``: of the random start. The same seed gives the same stems.
- ``backend``, ``threads``: as for `separate`. They bear on the transforms and the masks; the
  matrix products run in NumPy, on as many threads as its BLAS is set to use.
- ``channels_first``: stereo is (2, samples), in and out.
"""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from numpy.typing import ArrayLike

from unpan._api.arrays import render_array
from unpan._api.results import Stems
from unpan._base.audio import check_samples, convert_mono_or_stereo
from unpan._base.checks import check_rate
from unpan._base.errors import AudioError
from unpan._separation.masking import Mask
from unpan._separation.nmf.guide import Guide
from unpan._separation.nmf.recipes import GuidedRecipe, ShiftedRecipe, SourceFilterRecipe
from unpan._separation.recipe import Recipe

__all__ = ["GuidedStems", "guided", "shifted", "source_filter"]

_Result = TypeVar("_Result", bound=Stems)


class GuidedStems(Stems):
    """The `Stems` "part" and "rest", and how the guide was found to lie.

    Attributes:
        guide_offset: seconds by which the guide is late, or early if negative.
        guide_octave: 1 if it is an octave above the part, −1 if below, else 0.

    >>> import numpy as np
    >>> t = np.arange(16000) / 8000
    >>> tune = np.sin(2 * np.pi * np.where(t < 1, 440, 587) * t)
    >>> guided(tune, 8000, tune).guide_octave
    0
    """

    @property
    def guide_offset(self) -> float:
        return float(self._plan.settings["guide"]["offset"])

    @property
    def guide_octave(self) -> int:
        return int(self._plan.settings["guide"]["octave"])


def guided(
    audio: ArrayLike,
    rate: int,
    guide: ArrayLike,
    *,
    guide_rate: int | None = None,
    iterations: int | None = None,
    mask: str | Mask = "wiener",
    seed: int = 0,
    backend: str = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> GuidedStems:
    """Take out the part that a guide imitates (FitzGerald 2011): the stems "part" and "rest".

    Args:
        guide: someone singing or playing along, mono or stereo, at any level and of any length.
            It may be up to 2 s early or late, and an octave away. If it matches nothing, there is
            an `UnpanWarning`.
        guide_rate: its sample rate, if that is not `rate`.
        iterations: by default 20, over which the guide's influence fades.

    Raises:
        AudioError: the guide is silent, or the recording is too long.

    >>> import numpy as np
    >>> t = np.arange(16000) / 8000
    >>> tune = np.sin(2 * np.pi * np.where(t < 1, 440, 587) * t)
    >>> result = guided(tune + np.sin(2 * np.pi * 200 * t), 8000, np.pad(tune, (2000, 0)))
    >>> result.names, f"{result.guide_offset:.2f}"
    (('part', 'rest'), '0.25')
    """
    recipe = GuidedRecipe.of(
        _as_guide(guide, rate if guide_rate is None else guide_rate, channels_first),
        iterations=iterations,
        mask=mask,
        seed=seed,
        backend=backend,
        threads=threads,
    )
    return _run(GuidedStems, recipe, audio, rate, channels_first)


def source_filter(
    audio: ArrayLike,
    rate: int,
    instruments: int | str | Iterable[str | Sequence[int | str]] = 2,
    *,
    iterations: int | None = None,
    mask: str | Mask = "wiener",
    seed: int = 0,
    backend: str = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> Stems:
    """Part harmonic instruments that each play a line (FitzGerald, Cranitch and Coyle 2008).

    Args:
        instruments: how many, from 2 to 8, and the stems run from the highest down. Or each one's
            lowest and highest note, in the order of the stems: [(55, 88), (36, 64)] in MIDI
            numbers, [("G3", "E6"), ("C2", "E4")], or "G3:E6,C2:E4".
        iterations: by default 20.

    >>> import numpy as np
    >>> source_filter(np.zeros(8000), 8000, [(55, 88), (36, 64)]).names
    ('instrument-1', 'instrument-2')
    """
    recipe = SourceFilterRecipe.of(
        instruments, iterations=iterations, mask=mask, seed=seed, backend=backend, threads=threads
    )
    return _run(Stems, recipe, audio, rate, channels_first)


def shifted(
    audio: ArrayLike,
    rate: int,
    count: int = 2,
    *,
    iterations: int | None = None,
    mask: str | Mask = "wiener",
    seed: int = 0,
    backend: str = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> Stems:
    """Part pitched instruments, each as transpositions of one spectrum (Jaiswal et al. 2011).

    Args:
        count: how many, from 2 to 8. The stems run from the highest down.
        iterations: by default 50.

    >>> import numpy as np
    >>> shifted(np.zeros((8000, 2)), 8000, 3).stems.shape
    (3, 8000, 2)
    """
    recipe = ShiftedRecipe.of(
        count, iterations=iterations, mask=mask, seed=seed, backend=backend, threads=threads
    )
    return _run(Stems, recipe, audio, rate, channels_first)


def _run(
    result: type[_Result], recipe: Recipe, audio: ArrayLike, rate: int, channels_first: bool
) -> _Result:
    renderer, mix, stems = render_array(recipe, audio, rate, channels_first, keep=True)
    return result(renderer.plan, mix, stems, channels_first, recipe.name)


def _as_guide(guide: ArrayLike, rate: int, channels_first: bool) -> Guide:
    try:
        samples = convert_mono_or_stereo(guide, channels_first=channels_first)
        check_samples(samples)
    except AudioError as error:
        raise AudioError(f"The guide cannot be used. {error}") from None
    return Guide.of(samples, check_rate(rate))
