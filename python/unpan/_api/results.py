"""What the functions that take a recording apart return."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple
from functools import cached_property, partial
from pathlib import Path
from typing import TypeVar, overload

import numpy as np

from unpan._api.scene import Scene, as_public
from unpan._base.arrays import Doubles, Floats
from unpan._base.choices import Bits, StemFormatName
from unpan._base.errors import SettingsError, UnknownStemError
from unpan._base.reports import warn_caller
from unpan._base.source import Source, SourceLike
from unpan._separation.renderer import StemPlan
from unpan._separation.repanning import move, remix, unpanned

_Value = TypeVar("_Value")


class Stems(Mapping[str, Floats]):
    """The named stems of one recording, as `split` and the `nmf` functions return them.

    It is a mapping from each stem's name to its audio, with ``len``, ``keys``, ``items`` and
    ``dict(result)``. As with any mapping, **unpacking it gives the names**: for the audio, write
    ``vocals, backing = result.values()``. Where a shape below says (samples, 2), it is (2, samples)
    with ``channels_first=True``, and (samples,) for mono.

    Attributes:
        names: the name of each stem, which `save` also uses for its file.
        stems: all the audio as (stems, samples, 2) float32, in the order of `names`.
        rate: the sample rate in Hz.
        sums_to_mix: True if the stems alone add up to the input, so that the residual is silent.

    >>> import numpy as np, unpan
    >>> result = unpan.split(np.zeros((8000, 2)), 8000, "vocals")
    >>> result.names, result["vocals"].shape
    (('vocals', 'backing'), (8000, 2))
    """

    def __init__(
        self, plan: StemPlan, mix: Floats, stems: Floats, channels_first: bool, manifest: str
    ) -> None:
        self.names = plan.names
        self.rate = plan.rate
        self.sums_to_mix = plan.rest is None
        self._plan, self._mix, self._stems = plan, mix, stems
        self._channels_first, self._manifest = channels_first, manifest

    @property
    def stems(self) -> Floats:
        return self._as_given(self._stems)

    def __getitem__(self, name: str) -> Floats:
        if name not in self.names:
            raise UnknownStemError(f"There is no stem {name!r}: use {', '.join(self.names)}.")
        return self._as_given(self._stems[self.names.index(name)])

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    @overload
    def get(self, key: str) -> Floats | None: ...
    @overload
    def get(self, key: str, default: Floats | _Value) -> Floats | _Value: ...
    def get(self, key: str, default: object = None) -> object:
        """Return the audio of a stem that may not be there.

        Args:
            key: the stem's name.
            default: what to return if there is no such stem.
        """
        return super().get(key, default)

    # A result equals only itself. A mapping would compare arrays, which has no one answer.
    __eq__, __hash__ = object.__eq__, object.__hash__

    @cached_property
    def residual(self) -> Floats:
        """The input minus all the stems, as (samples, 2)."""
        return self._as_given(self._mix - self._stems.sum(axis=0))

    def remix(self, gains_db: Iterable[float] | Mapping[str, float] | None = None) -> Floats:
        """Mix the stems back together at new levels, and return the mix as (samples, 2).

        Args:
            gains_db: changes of level in dB: a list with one for each stem, or a dictionary from
                some of the stems' names to their changes. ``-math.inf`` mutes a stem.

        >>> import numpy as np, unpan
        >>> unpan.split(np.zeros((8000, 2)), 8000).remix({"drums": -6}).shape
        (8000, 2)
        """
        gains = self._per_stem("gains_db", gains_db)
        return self._as_given(remix(self._mix, self._stems, self._stems, gains))

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        format: StemFormatName = "wav",
        bits: Bits | None = None,
        bitrate: int | None = None,
        rate: int | None = None,
        overwrite: bool = False,
    ) -> list[Path]:
        """Write the stems, any residual and a JSON manifest, and return the files' paths.

        Args:
            folder: where the files go. It is created if necessary.
            format: "wav", "aiff", "flac", "mp3", "ogg", "opus" or "m4a"; or for the four stems of
                `split`, "stem.mp4". The last two need the `formats` extra.
            bits: the bit depth: 16, 24 or "float". The default is float for WAV, and 24 for AIFF
                and FLAC. With a bit depth, M4A is lossless.
            bitrate: in kbit/s, for a lossy format. The default is 256 for MP3 and M4A.
            rate: the files' sample rate in Hz. By default it is converted only if the format cannot
                hold it.
            overwrite: replace files that already exist.

        >>> import numpy as np, tempfile, unpan
        >>> result = unpan.separate(np.zeros((8000, 2)), 8000, ["L60", "C"])
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     sorted(path.name for path in result.save(folder))
        ['C.wav', 'L60.wav', 'sources.json']
        """
        # Loaded here, so that work on arrays never waits for libsndfile.
        from unpan._io.formats import OutputFormat
        from unpan._io.paths import as_path
        from unpan._io.writing import Rendering
        from unpan._jobs.folder import StemFolder

        output = OutputFormat(format, bits, bitrate, rate)
        output.check_use(stems=True)
        destination = StemFolder(as_path(folder), self._manifest, output, overwrite)
        signals = self._plan.with_rest(self._mix, self._stems)
        rendering = Rendering.of_arrays(signals, self.rate, self._plan.outputs)
        return list(destination.write(self._plan, rendering, warn_caller).files)

    def __repr__(self) -> str:
        seconds = len(self._mix) / self.rate
        return f"<Stems of {seconds:.1f} s at {self.rate} Hz: {', '.join(self.names)}>"

    def _as_given(self, audio: Floats) -> Floats:
        if audio.shape[-1] == 1:
            return audio[..., 0]
        return audio.swapaxes(-1, -2) if self._channels_first else audio

    def _labels(self) -> list[str]:
        """What a mapping may call the stems, besides their names."""
        return list(self.names)

    def _per_stem(
        self, name: str, given: Iterable[_Value] | Mapping[str, _Value] | None
    ) -> list[_Value | None]:
        labels = self._labels()
        if given is None:
            return [None] * len(labels)
        if isinstance(given, Mapping):
            if shared := [label for label in given if labels.count(label) > 1]:
                raise SettingsError(
                    f"Several stems are labelled {shared[0]}: give {name} as a list, or name the "
                    "sources apart."
                )
            if set(given) <= {*labels, *self.names}:
                keys = zip(labels, self.names, strict=True)
                return [given.get(label, given.get(stem)) for label, stem in keys]
        elif np.iterable(given) and not isinstance(given, str):
            values: list[_Value | None] = list(given)
            if len(values) == len(labels):
                return values
        raise SettingsError(
            f"{name} must be {len(labels)} values, one for each stem, or a mapping from some of "
            f"the labels {', '.join(labels)}, not {given!r}."
        )


class Separation(Stems):
    """The result of `separate`: a `Stems` object in which each stem has a pan position.

    Attributes:
        sources: the `Source` of each stem, in the order of the stems.
        offset: the samples by which the right channel lags, in both the input and the stems.
        inverted: True if the right channel's polarity is inverted, in both of them too.
        scene: all of that as a `Scene`, with which a `Stream` or another call gives the same stems.
        distances: with Griffin-Lim resynthesis, the spectral distance after each iteration (eq. 5
            of Barry et al. 2005), as (sources, iterations). Otherwise None.

    >>> import numpy as np, unpan
    >>> result = unpan.separate(np.zeros((8000, 2)), 8000, ["L60", "C"])
    >>> result
    <Separation of 1.0 s at 8000 Hz by pairwise: L60, C>
    >>> result.mono.shape, result.residual.shape
    ((2, 8000), (8000, 2))
    """

    def __init__(
        self,
        plan: StemPlan,
        mix: Floats,
        stems: Floats,
        channels_first: bool,
        distances: Doubles | None,
    ) -> None:
        super().__init__(plan, mix, stems, channels_first, "sources")
        self.sources = list(plan.scene.sources)
        self.offset, self.inverted = astuple(plan.scene.alignment)
        self.scene: Scene[Source] = as_public(plan.scene)
        self.distances = distances

    @cached_property
    def mono(self) -> Floats:
        """Each source as a mono signal, as it was before panning: (sources, samples)."""
        return np.stack(
            [
                *map(
                    partial(unpanned, self._plan.scene.alignment, self.rate),
                    self._stems,
                    self.sources,
                )
            ]
        )

    def remix(
        self,
        gains_db: Iterable[float] | Mapping[str, float] | None = None,
        pans: Iterable[SourceLike | None] | Mapping[str, SourceLike | None] | None = None,
    ) -> Floats:
        """Mix the stems back together at new levels and pans, and return the mix as (samples, 2).

        Each argument is a list with a value for every stem, or a dictionary from some of the stems'
        names to values. The residual is added back unchanged, so any part of a source that its stem
        missed stays where it was. After resynthesis that can be a large part.

        Args:
            gains_db: changes of level in dB. ``-math.inf`` mutes a stem.
            pans: new positions, or paths from `Source.moving`. A pan holds a stem that moved still.
                None leaves a stem where it is.

        >>> import numpy as np, unpan
        >>> result = unpan.separate(np.zeros((8000, 2)), 8000, ["L60", "C"])
        >>> result.remix(gains_db={"C": -6}, pans=["R60", None]).shape
        (8000, 2)
        """
        moved = map(
            partial(move, self._plan.scene.alignment, self.rate),
            self._stems,
            self.sources,
            self._per_stem("pans", pans),
        )
        gains = self._per_stem("gains_db", gains_db)
        return self._as_given(remix(self._mix, self._stems, moved, gains))

    def __repr__(self) -> str:
        seconds, labels = len(self._mix) / self.rate, ", ".join(self._labels())
        method = self._plan.settings["method"]["name"]
        return f"<Separation of {seconds:.1f} s at {self.rate} Hz by {method}: {labels}>"

    def _labels(self) -> list[str]:
        return [source.label for source in self.sources]
