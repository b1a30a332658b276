"""Separation as the audio arrives."""

import os
from collections.abc import Iterable
from numbers import Integral
from typing import NoReturn

from numpy.typing import ArrayLike

from unpan import _core
from unpan._analysis.request import SceneRequest
from unpan._base.arrays import Floats
from unpan._base.audio import check_samples, convert_mono_or_stereo, convert_stereo
from unpan._base.checks import check_flag, check_rate
from unpan._base.choices import MaskName, MethodName, ResynthesisName, WindowName
from unpan._base.errors import AudioError, SettingsError
from unpan._base.names import stem_names
from unpan._base.reports import warn_caller
from unpan._base.source import Source, SourceLike, as_sources, native_sources
from unpan._separation.kinds import ALL_KINDS, as_bits, group
from unpan._separation.masking import Mask
from unpan._separation.methods import Method
from unpan._separation.mono import as_stereo, with_channels
from unpan._separation.separator import Separator
from unpan._separation.settings import Resynthesis, Settings
from unpan._weights.network import Network


class Stream:
    """Separate live audio by pan position, one block at a time.

    The output equals that of `separate`, delayed by `latency` samples. For a stream of vocals,
    drums, bass and other, use `Stream.split`.

    Only one thread at a time may call `process`, `flush` or `reset`; a second gets a
    `StreamBusyError`. Any thread may call `set_sources`.

    Args:
        rate: the sample rate in Hz.
        sources: a list of pans or `Source` objects, or a `Scene`. A stream cannot find them
            itself, so run `locate` on an excerpt if you do not know them. Paths count from the
            first sample, and again after `flush` or `reset`.
        offset, inverted: as for `separate`, but never detected. Correcting an offset adds twice
            its size to the latency, and 56 samples more if it has a fraction.
        even_load: spread the work on each frame over the blocks of the next hop, instead of doing
            it all in the block that completes the frame. This adds a hop to the latency.
        resynthesis: only "mixture" works, because the others need the whole recording.
        method, mask, fft_size, hop, window, channels_first: as for `separate`.

    >>> import numpy as np, unpan
    >>> stream = unpan.Stream(48000, ["L60", "C", "R60"])
    >>> stream.process(np.zeros((128, 2))).shape, stream.latency
    ((3, 128, 2), 4096)
    """

    def __init__(
        self,
        rate: int,
        sources: Iterable[SourceLike],
        method: MethodName | Method = "pairwise",
        *,
        mask: MaskName | Mask | None = None,
        resynthesis: ResynthesisName | Resynthesis = "mixture",
        fft_size: int | None = None,
        hop: int | None = None,
        window: WindowName | None = None,
        offset: float | None = None,
        inverted: bool | None = None,
        even_load: bool = False,
        channels_first: bool = False,
    ) -> None:
        self._settings = Settings(method, mask, resynthesis, fft_size, hop, window)
        if self._settings.resynthesis:
            raise SettingsError(
                f"{self._settings.resynthesis.name} resynthesis needs the whole signal, which a "
                "stream never has: keep the mixture's phases, or use unpan.separate."
            )
        self._rate = check_rate(rate)
        self._channels_first = channels_first
        request = SceneRequest.of(_given(sources), offset=offset, inverted=inverted)
        scene = request.fit(lambda stage: (), self._rate, "native", warn_caller)
        self._framing = self._settings.suited_to(scene.sources, self._rate).framing(self._rate)
        self._sources = list(scene.sources)
        method, mask = self._settings.method, self._settings.mask
        options = Separator(method, mask, scene.sources, self._rate, self._framing.bins).options
        self._native = _core.Stream(
            scene.native(self._rate),
            self._framing.native,
            options,
            check_flag("even_load", even_load),
        )

    @staticmethod
    def split(
        rate: int,
        kinds: str | Iterable[str] = ALL_KINDS,
        *,
        weights: str | os.PathLike[str] | None = None,
        even_load: bool = False,
        channels_first: bool = False,
    ) -> "Stream":
        """Make a stream whose output equals that of `unpan.split`, delayed by less than 0.4 s.

        It also accepts mono blocks of shape (n,), and then returns (stems, n).

        Args:
            rate, kinds, weights, channels_first: as for `unpan.split`.
            even_load: as for `Stream`.

        >>> import numpy as np, unpan
        >>> stream = unpan.Stream.split(44100, "vocals")
        >>> stream.names, stream.process(np.zeros((128, 2))).shape
        (('vocals', 'backing'), (2, 128, 2))
        """
        return _SplitStream(rate, kinds, weights, even_load, channels_first)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the stems, in order."""
        return tuple(stem_names(self._sources, residual=False))

    @property
    def latency(self) -> int:
        """The output's delay in samples. That many samples of silence come out first."""
        return self._native.latency

    @property
    def rate(self) -> int:
        """The sample rate in Hz."""
        return self._rate

    @property
    def sources(self) -> list[Source]:
        """The current position of each stem. It is empty for `Stream.split`."""
        return list(self._sources)

    def process(self, block: ArrayLike) -> Floats:
        """Feed in one block, and return as many samples of each stem: (stems, n, 2).

        Args:
            block: shape (n, 2), for any n. If it is rejected, as it is when it contains NaN, the
                stream's state does not change.
        """
        audio = convert_stereo(block, channels_first=self._channels_first)
        return self._as_given(self._process(audio))

    def flush(self) -> Floats:
        """Return the audio that is still buffered, as (stems, latency, 2), and reset the stream."""
        return self._as_given(self._native.flush())

    def reset(self) -> None:
        """Discard all buffered audio, and keep the current sources."""
        self._native.reset()

    def set_sources(self, sources: Iterable[SourceLike]) -> None:
        """Move the sources. The stems crossfade to the new positions over one frame.

        Args:
            sources: the new pans or `Source` objects, as many as before. The stream keeps its
                offset and polarity.
        """
        moved = as_sources(_given(sources))
        self._native.set_sources(native_sources(moved))
        self._sources = moved

    def __repr__(self) -> str:
        labels = ", ".join(source.label for source in self._sources)
        return f"<Stream at {self._rate} Hz by {self._settings.method.name}: {labels}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("A Stream cannot be pickled or copied: make a new one where it is needed.")

    def _process(self, audio: Floats) -> Floats:
        try:
            return self._native.process(audio)  # the core checks it
        except AudioError as refusal:
            check_samples(audio)  # says where
            raise refusal

    def _as_given(self, stems: Floats) -> Floats:
        return stems.swapaxes(1, 2) if self._channels_first else stems


def _given(sources: Iterable[SourceLike] | None) -> Iterable[SourceLike]:
    if sources is None or isinstance(sources, Integral):
        raise SettingsError(
            "Finding sources needs the whole signal, which a stream never has: "
            "pass their pans, or what unpan.locate finds in an excerpt."
        )
    return sources


class _SplitStream(Stream):
    def __init__(
        self,
        rate: int,
        kinds: str | Iterable[str],
        weights: str | os.PathLike[str] | None,
        even_load: bool,
        channels_first: bool,
    ) -> None:
        network = Network.read(weights)
        self._rate, self._groups = check_rate(rate), group(kinds, network.kinds)
        stems = as_bits(self._groups, network.kinds)
        self._native = network.native.stream(stems, self._rate, check_flag("even_load", even_load))
        self._sources, self._channels_first = [], channels_first
        self._mono = False  # the latest block was, so the flush is too

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._groups)

    def process(self, block: ArrayLike) -> Floats:
        audio = convert_mono_or_stereo(block, channels_first=self._channels_first)
        stems = self._process(as_stereo(audio))
        self._mono = audio.shape[1] == 1
        return self._as_given(stems)

    def set_sources(self, sources: Iterable[SourceLike]) -> None:
        raise SettingsError("This stream splits by kind, so it has no sources to move.")

    def __repr__(self) -> str:
        return f"<Stream at {self._rate} Hz by kind: {', '.join(self.names)}>"

    def _as_given(self, stems: Floats) -> Floats:
        return with_channels(stems, 1)[..., 0] if self._mono else super()._as_given(stems)
