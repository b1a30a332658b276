"""What `separate` returns."""

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import TypeVar

import numpy as np

from unpan._base import limits
from unpan._base.arrays import Doubles, Floats
from unpan._base.checks import check_float
from unpan._base.errors import SettingsError
from unpan._base.mixing import place, unplace
from unpan._base.source import Source
from unpan._separation.plan import Plan

_Value = TypeVar("_Value")


class Separation:
    """The stems of one recording, as `unpan.separate` returns them.

    With ``channels_first=True``, every (samples, 2) below is (2, samples).

    Attributes:
        stems: (sources, samples, 2) float32, in the order of `sources`, aligned with the input.
        sources: where each stem sits.
        rate: samples per second.
        sums_to_mix: whether the stems alone add up to the input, leaving no residual.
        distances: with Griffin-Lim, (sources, iterations): eq. 5 of Barry et al. (2005).

    >>> import numpy as np, unpan
    >>> result = unpan.separate(np.zeros((8000, 2)), 8000, ["L60", "C"])
    >>> result
    <Separation of 1.0 s at 8000 Hz by pairwise: L60, C>
    >>> result.mono.shape, result.residual.shape
    ((2, 8000), (8000, 2))
    """

    def __init__(
        self,
        plan: Plan,
        audio: Floats,
        stems: Floats,
        distances: Doubles | None,
        channels_first: bool,
    ) -> None:
        self.sources = plan.sources
        self.rate = plan.rate
        self.sums_to_mix = plan.sums_to_mix
        self.distances = distances
        self._settings = plan.settings
        self._audio = audio
        self._stems = stems
        self._channels_first = channels_first

    @property
    def stems(self) -> Floats:
        return self._laid_out(self._stems)

    @cached_property
    def mono(self) -> Floats:
        """(sources, samples): each source as it was before it was panned."""
        return np.stack([unplace(*each) for each in zip(self._stems, self.sources, strict=True)])

    @cached_property
    def residual(self) -> Floats:
        """(samples, 2): the input less all the stems."""
        return self._laid_out(self._audio - self._stems.sum(axis=0))

    def remix(
        self,
        gains_db: Iterable[float] | Mapping[str, float] | None = None,
        pans: Iterable[float | str | None] | Mapping[str, float | str | None] | None = None,
    ) -> Floats:
        """Mix the stems anew, with the residual as it was: (samples, 2).

        Each argument is a value for every stem, or a mapping from some stems' labels to values.
        What a stem lacks of its source is in the residual, and stays: with resynthesis, much does.

        Args:
            gains_db: changes of level; ``-math.inf`` mutes.
            pans: new positions; None leaves a stem where it is.

        >>> import numpy as np, unpan
        >>> result = unpan.separate(np.zeros((8000, 2)), 8000, ["L60", "C"])
        >>> result.remix(gains_db={"C": -6}, pans=["R60", None]).shape
        (8000, 2)
        """
        remixed = self._audio.copy()
        for stem, source, gain_db, pan in zip(
            self._stems,
            self.sources,
            self._per_stem("gains_db", gains_db),
            self._per_stem("pans", pans),
            strict=True,
        ):
            moved = stem if pan is None else _moved(stem, source, Source(pan, source.delay))
            remixed += _amplitude(gain_db) * moved - stem
        return self._laid_out(remixed)

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        format: str = "wav",
        bits: int | str | None = None,
        overwrite: bool = False,
    ) -> list[Path]:
        """Write the stems, any residual and sources.json into `folder`, and return their paths.

        Args:
            format: "wav", "flac", "ogg" or "mp3".
            bits: 16, 24 or "float"; by default the most that the format offers.
            overwrite: replace files that are there.

        >>> import numpy as np, tempfile, unpan
        >>> result = unpan.separate(np.zeros((8000, 2)), 8000, ["L60", "C"])
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     sorted(path.name for path in result.save(folder))
        ['C.wav', 'L60.wav', 'sources.json']
        """
        from unpan._jobs.stems import save_separation

        return save_separation(self, folder, format=format, bits=bits, overwrite=overwrite)

    def __repr__(self) -> str:
        seconds, labels = len(self._audio) / self.rate, ", ".join(s.label for s in self.sources)
        method = self._settings.method.name
        return f"<Separation of {seconds:.1f} s at {self.rate} Hz by {method}: {labels}>"

    def _laid_out(self, audio: Floats) -> Floats:
        return audio.swapaxes(-1, -2) if self._channels_first else audio

    def _per_stem(
        self, name: str, given: Iterable[_Value] | Mapping[str, _Value] | None
    ) -> list[_Value | None]:
        labels = [source.label for source in self.sources]
        if given is None:
            return [None] * len(labels)
        if isinstance(given, Mapping):
            if shared := [label for label in given if labels.count(label) > 1]:
                raise SettingsError(
                    f"Several stems are labelled {shared[0]}: give {name} as a list, or name the "
                    "sources apart."
                )
            if set(given) <= set(labels):
                return [given.get(label) for label in labels]
        elif np.iterable(given) and not isinstance(given, str):
            values: list[_Value | None] = list(given)
            if len(values) == len(labels):
                return values
        raise SettingsError(
            f"{name} must be {len(labels)} values, one for each stem, or a mapping from some of "
            f"the labels {', '.join(labels)}, not {given!r}."
        )


def _amplitude(gain_db: float | None) -> float:
    if gain_db is None:
        return 1.0
    if isinstance(gain_db, Real) and gain_db == -np.inf:
        return 0.0
    return float(10 ** (check_float("A gain in dB", gain_db, -np.inf, limits.MAX_GAIN_DB) / 20))


def _moved(stem: Floats, old: Source, new: Source) -> Floats:
    """Only what lies along the source's direction moves; the stem's width and reverb stay."""
    mono = unplace(stem, old)
    return stem + (place(mono, new) - place(mono, old))
