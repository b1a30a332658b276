"""Separation as the audio arrives."""

from collections.abc import Iterable
from numbers import Integral
from typing import NoReturn

from numpy.typing import ArrayLike

from unpan import _core
from unpan._base.arrays import Floats
from unpan._base.audio import check_samples, convert_stereo
from unpan._base.checks import check_rate
from unpan._base.errors import AudioError, SettingsError
from unpan._base.source import Source, SourceLike, as_sources, pans_and_delays
from unpan._separation.masking import Mask
from unpan._separation.methods import Method
from unpan._separation.separator import Separator
from unpan._separation.settings import Resynthesis, Settings


class Stream:
    """Separate block by block, with the result of `separate`, late by `latency` samples.

    Its arguments mean what they do in `separate`. One thread at a time may process, flush or
    reset; a second gets a `StreamBusyError`. Any thread may move the sources.

    >>> import numpy as np
    >>> stream = Stream(48000, ["L60", "C", "R60"])
    >>> stream.process(np.zeros((128, 2))).shape, stream.latency
    ((3, 128, 2), 4096)
    """

    def __init__(
        self,
        rate: int,
        sources: Iterable[SourceLike],
        method: str | Method = "pairwise",
        *,
        mask: str | Mask | None = None,
        resynthesis: str | Resynthesis = "mixture",
        fft_size: int | None = None,
        hop: int | None = None,
        window: str | None = None,
        channels_first: bool = False,
    ) -> None:
        self._settings = Settings(method, mask, resynthesis, fft_size, hop, window)
        if self._settings.resynthesis:
            raise SettingsError(
                f"{self._settings.resynthesis.name} resynthesis needs the whole signal, which a "
                "stream never has: keep the mixture's phases, or use unpan.separate."
            )
        self._rate = check_rate(rate)
        self._framing = self._settings.framing(self._rate)
        self._channels_first = channels_first
        separator = self._checked(sources)
        self._sources = separator.sources
        self._native = _core.Stream(
            self._framing.native, separator.options, pans_and_delays(separator.sources), self._rate
        )

    @property
    def latency(self) -> int:
        """Samples by which the stems are late; that many come out silent at first."""
        return self._native.latency

    @property
    def rate(self) -> int:
        """Samples per second."""
        return self._rate

    @property
    def sources(self) -> list[Source]:
        """Where the stems sit now."""
        return list(self._sources)

    def process(self, block: ArrayLike) -> Floats:
        """(n, 2) -> (sources, n, 2), for any n. A refused block leaves the stream as it was."""
        audio = convert_stereo(block, channels_first=self._channels_first)  # the core checks it
        try:
            return self._as_given(self._native.process(audio))
        except AudioError as refusal:
            check_samples(audio)  # says where
            raise refusal

    def flush(self) -> Floats:
        """Return the last (sources, latency, 2) samples, and reset."""
        return self._as_given(self._native.flush())

    def reset(self) -> None:
        """Forget all audio, as a new stream with the present sources would have."""
        self._native.reset()

    def set_sources(self, sources: Iterable[SourceLike]) -> None:
        """Move the sources, keeping their number. The stems cross-fade over one frame."""
        separator = self._checked(sources)
        self._native.set_sources(pans_and_delays(separator.sources))
        self._sources = separator.sources

    def __repr__(self) -> str:
        labels = ", ".join(source.label for source in self._sources)
        return f"<Stream at {self._rate} Hz by {self._settings.method.name}: {labels}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("A Stream cannot be pickled or copied: make a new one where it is needed.")

    def _checked(self, sources: Iterable[SourceLike] | None) -> Separator:
        if sources is None or isinstance(sources, Integral):
            raise SettingsError(
                "Finding sources needs the whole signal, which a stream never has: "
                "pass their pans, or what unpan.locate finds in an excerpt."
            )
        method, mask = self._settings.method, self._settings.mask
        return Separator(method, mask, as_sources(sources), self._rate, self._framing.bins)

    def _as_given(self, stems: Floats) -> Floats:
        return stems.swapaxes(1, 2) if self._channels_first else stems
