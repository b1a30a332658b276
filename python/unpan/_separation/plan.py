"""A separation that is ready to run, on an array or on a run of blocks."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from unpan._base.arrays import Floats
from unpan._base.audio import check_samples
from unpan._base.checks import check_rate
from unpan._base.defaults import NEIGHBOUR_SPAN
from unpan._base.source import SourceLike, as_sources
from unpan._separation.separator import WHOLE_BAND, Band, Separator
from unpan._separation.settings import Settings
from unpan._separation.threads import available_threads, for_blocks

# Samples in one thread's turn. A native turn must dwarf its set-up and still let Ctrl-C through;
# NumPy is fastest while a turn's spectra stay near the cache.
_TURN = {"native": 2**20, "numpy": 2**15}
# A turn redoes the frames on either side that bear on it, so it is this many times as long.
_TURN_PER_CONTEXT = 16
# Stems held at once by `blocks`, in samples summed over sources, unless a batch would then be
# mostly context.
_BATCH = 2**20
_BATCH_PER_CONTEXT = 4


class Plan:
    def __init__(
        self,
        settings: Settings,
        rate: int,
        sources: Iterable[SourceLike],
        *,
        span: float = NEIGHBOUR_SPAN,
        band: Band = WHOLE_BAND,
    ) -> None:
        self.rate = check_rate(rate)
        self.sources = as_sources(sources)
        self.framing = framing = settings.framing(self.rate)
        self.settings = replace(
            settings, fft_size=framing.fft_size, hop=framing.hop, window=framing.window
        )
        self.separator = Separator(
            settings.method, settings.mask, self.sources, self.rate, framing.bins, span, band
        )
        self.sums_to_mix = self.separator.sums_to_mix and not settings.needs_whole_signal
        # The samples before and after a stretch that bear on its stems, in whole hops.
        overlap = -(-framing.fft_size // framing.hop) - 1
        self._before = (overlap + self.separator.native.history) * framing.hop
        self._after = (overlap + 1 + self.separator.native.lookahead) * framing.hop

    def stems(
        self, audio: Floats, begin: int = 0, end: int | None = None, *, copy: Floats | None = None
    ) -> Floats:
        """(samples, 2) -> (sources, end − begin, 2). It checks the samples as it goes.

        Each thread also puts its share of the audio into `copy`, so that none has to wait for that.
        """
        end = len(audio) if end is None else end
        stems = np.empty((len(self.sources), end - begin, 2), np.float32)

        def work(first: int, last: int) -> None:
            if copy is not None:
                copy[first:last] = audio[first:last]
            if backend == "numpy":
                stems[:, first - begin : last - begin] = self._reference(audio, first, last)
            elif not render(self.framing.native, audio, first, last, stems, begin):
                check_samples(audio)

        render = self.separator.native.render
        backend, context = self.settings.backend, self._before + self._after
        if backend == "numpy":
            check_samples(audio)
        for_blocks(
            work,
            begin,
            end,
            grain=context,
            most=max(_TURN[backend], _TURN_PER_CONTEXT * context),
            threads=self.settings.threads or available_threads(),
        )
        return stems

    def blocks(self, blocks: Iterable[Floats]) -> Iterator[tuple[Floats, Floats]]:
        """Yield (audio, stems) in order, equal to `stems` of the whole, in bounded memory."""
        context = self._before + self._after
        batch = max(_BATCH // len(self.sources) // context, _BATCH_PER_CONTEXT) * context
        held = [np.zeros((0, 2), np.float32)]
        length = done = 0  # samples held, and those of them that are only context
        for block in blocks:
            held.append(block)
            length += len(block)
            while length >= done + batch + self._after:
                audio = held[0] if len(held) == 1 else np.concatenate(held)
                yield audio[done : done + batch], self.stems(audio, done, done + batch)
                dropped = done + batch - self._before
                held, length, done = [audio[dropped:]], length - dropped, self._before
        if length > done:
            audio = np.concatenate(held)
            yield audio[done:], self.stems(audio, done)

    def _reference(self, audio: Floats, first: int, last: int) -> Floats:
        start = max(first - self._before, 0)
        stretch = audio[start : last + self._after]
        spectra = self.separator.reference(self.framing.stft(stretch.T, "numpy"))
        rows = spectra.reshape(-1, *spectra.shape[-2:])
        signals = self.framing.istft(rows, last - start, "numpy")[:, first - start :]
        stems = signals.reshape(len(spectra), -1, last - first)
        if spectra.ndim == 3:
            stems = stems * self.separator.mixing.gains[: len(stems), :, None]
        return stems.swapaxes(1, 2)
