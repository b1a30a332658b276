"""Separation by non-negative matrix factorisation (NMF), which needs no panning and no training.

These are the three separators of FitzGerald and Jaiswal (2012). Each takes up to 15 minutes of
mono or stereo audio, and returns stems that add up to it.
"""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from numpy.typing import ArrayLike

from unpan._api.arrays import render_array
from unpan._api.results import Stems
from unpan._base.audio import check_samples, convert_mono_or_stereo
from unpan._base.checks import check_rate
from unpan._base.choices import Backend, MaskName
from unpan._base.errors import AudioError
from unpan._separation.masking import Mask
from unpan._separation.nmf.guide import Guide
from unpan._separation.nmf.recipes import GuidedRecipe, ShiftedRecipe, SourceFilterRecipe
from unpan._separation.recipe import Recipe

__all__ = ["GuidedStems", "guided", "shifted", "source_filter"]

_Result = TypeVar("_Result", bound=Stems)


class GuidedStems(Stems):
    """The result of `nmf.guided`: the `Stems` "part" and "rest", and how the guide was aligned.

    Attributes:
        guide_offset: the seconds by which the guide was late, or early if negative.
        guide_octave: 1 if the guide was an octave above the part, −1 if below, and otherwise 0.

    >>> import numpy as np, unpan
    >>> t = np.arange(16000) / 8000
    >>> tune = np.sin(2 * np.pi * np.where(t < 1, 440, 587) * t)
    >>> unpan.nmf.guided(tune, 8000, tune).guide_octave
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
    mask: MaskName | Mask = "wiener",
    seed: int = 0,
    backend: Backend = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> GuidedStems:
    """Extract the part that you sing, hum or play along with (FitzGerald 2011).

    Args:
        audio: stereo (samples, 2) or mono (samples,).
        rate: the sample rate in Hz.
        guide: a recording that imitates the part, mono or stereo, at any level and of up to 15
            minutes. It may be up to 2 s early or late, and an octave high or low. If it matches
            nothing, you get an `UnpanWarning`.
        guide_rate: the guide's sample rate, if it differs from `rate`.
        iterations: the number of multiplicative updates, 20 by default. The guide's influence
            fades out over them.
        mask: how the estimates share the mix: "wiener", "kl", "is", "binary", or an object such as
            `WienerMask`.
        seed: the seed of the random initialisation. The same seed gives the same stems.
        backend, threads: as for `separate`. They apply to the STFT and the masks. The matrix
            products run in NumPy, on as many threads as its BLAS library is set to use.
        channels_first: take and return stereo as (2, samples).

    Returns:
        A `nmf.GuidedStems` with the stems "part" and "rest".

    Raises:
        AudioError: the guide is silent, or it or the recording is too long.

    >>> import numpy as np, unpan
    >>> t = np.arange(16000) / 8000
    >>> tune = np.sin(2 * np.pi * np.where(t < 1, 440, 587) * t)
    >>> song, late_guide = tune + np.sin(2 * np.pi * 200 * t), np.pad(tune, (2000, 0))
    >>> result = unpan.nmf.guided(song, 8000, late_guide)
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
    mask: MaskName | Mask = "wiener",
    seed: int = 0,
    backend: Backend = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> Stems:
    """Separate instruments that each play one note at a time, as in a duet or a trio.

    This is the source-filter model of FitzGerald, Cranitch and Coyle (2008).

    Args:
        audio: stereo (samples, 2) or mono (samples,).
        rate: the sample rate in Hz.
        instruments: how many play, from 2 to 8; the stems then run from the highest to the lowest.
            Or give each one's lowest and highest note, in the order that you want the stems:
            [(55, 88), (36, 64)] in MIDI numbers, [("G3", "E6"), ("C2", "E4")], or "G3:E6,C2:E4".
        iterations: the number of multiplicative updates, 20 by default.
        mask, seed, backend, threads, channels_first: as for `nmf.guided`.

    Returns:
        A `Stems` object with one stem for each instrument.

    >>> import numpy as np, unpan
    >>> unpan.nmf.source_filter(np.zeros(8000), 8000, [(55, 88), (36, 64)]).names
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
    mask: MaskName | Mask = "wiener",
    seed: int = 0,
    backend: Backend = "native",
    threads: int | None = None,
    channels_first: bool = False,
) -> Stems:
    """Separate pitched instruments by shifted NMF (Jaiswal et al. 2011).

    It models each instrument as transpositions of one spectrum. It is faster and rougher than
    `nmf.source_filter`.

    Args:
        audio: stereo (samples, 2) or mono (samples,).
        rate: the sample rate in Hz.
        count: how many instruments play, from 2 to 8.
        iterations: the number of multiplicative updates, 50 by default.
        mask, seed, backend, threads, channels_first: as for `nmf.guided`.

    Returns:
        A `Stems` object with one stem for each instrument, from the highest to the lowest.

    >>> import numpy as np, unpan
    >>> unpan.nmf.shifted(np.zeros((8000, 2)), 8000, 3).stems.shape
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
