"""Pictures of where a recording's sounds sit (extra ``plot``).

Each function draws on the matplotlib axis that it is given. `audio` is (samples, 2), or
(2, samples) with ``channels_first=True``, and `rate` is in Hz. The `sources` to mark are pans or
Sources: by default those that `unpan.locate` finds, and with ``[]`` none.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from unpan import _core
from unpan._analysis import drawing
from unpan._analysis.histograms import gather
from unpan._analysis.locate import decide
from unpan._analysis.panorama import Panorama
from unpan._base.arrays import Floats
from unpan._base.audio import as_stereo
from unpan._base.checks import check_rate
from unpan._base.errors import SettingsError
from unpan._base.extras import require
from unpan._base.source import Source, SourceLike, as_sources

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["azimuthgram", "delays", "positions", "timeline"]


def positions(
    ax: Axes,
    audio: ArrayLike,
    rate: int,
    *,
    sources: Iterable[SourceLike] | None = None,
    channels_first: bool = False,
) -> None:
    """Draw the energy at each position, in dB below the strongest, and name the sources.

    A line shows the evidence for a source, on a scale of its own: the sources are its peaks.

    >>> import matplotlib.figure, numpy as np, unpan
    >>> audio = unpan.mix([np.sin(0.2 * np.arange(8000))], ["L40"])
    >>> ax = matplotlib.figure.Figure().subplots()
    >>> positions(ax, audio, 8000)
    >>> ax.texts[0].get_text().split()
    ['L40', '100%']
    """
    _, histograms, marked = _study(ax, audio, rate, 0, sources, channels_first)
    drawing.draw_positions(ax, histograms, marked)


def azimuthgram(
    ax: Axes,
    audio: ArrayLike,
    rate: int,
    *,
    sources: Iterable[SourceLike] | None = None,
    channels_first: bool = False,
) -> None:
    """Draw position across and frequency upwards: a source is an upright line over its range.

    >>> import matplotlib.figure, numpy as np, unpan
    >>> audio = unpan.mix([np.sin(0.2 * np.arange(8000))], ["L40"])
    >>> azimuthgram(matplotlib.figure.Figure().subplots(), audio, 8000)
    """
    stereo, _, marked = _study(ax, audio, rate, 0, sources, channels_first)
    drawing.draw_azimuthgram(ax, _panorama(stereo, rate), marked)


def timeline(
    ax: Axes,
    audio: ArrayLike,
    rate: int,
    *,
    sources: Iterable[SourceLike] | None = None,
    channels_first: bool = False,
) -> None:
    """Draw time across and position downwards: a source is a level line while it plays.

    >>> import matplotlib.figure, numpy as np, unpan
    >>> audio = unpan.mix([np.sin(0.2 * np.arange(8000))], ["L40"])
    >>> timeline(matplotlib.figure.Figure().subplots(), audio, 8000)
    """
    stereo, _, marked = _study(ax, audio, rate, 0, sources, channels_first)
    drawing.draw_timeline(ax, _panorama(stereo, rate), marked)


def delays(
    ax: Axes,
    audio: ArrayLike,
    rate: int,
    max_delay: float,
    *,
    sources: Iterable[SourceLike] | None = None,
    channels_first: bool = False,
) -> None:
    """Draw position across and delay upwards, to `max_delay` samples: a source is a bright spot.

    >>> import matplotlib.figure, numpy as np, unpan
    >>> noise = np.random.default_rng(0).normal(size=(1, 8000))
    >>> audio = unpan.mix(noise, [unpan.Source("L40", delay=3)])
    >>> delays(matplotlib.figure.Figure().subplots(), audio, 8000, max_delay=10)
    """
    if not max_delay:
        raise SettingsError("A picture of delays needs a max_delay above 0, such as 20 samples.")
    _, histograms, marked = _study(ax, audio, rate, max_delay, sources, channels_first)
    drawing.draw_delays(ax, histograms, marked)


def _study(
    ax: Axes,
    audio: ArrayLike,
    rate: int,
    max_delay: float,
    sources: Iterable[SourceLike] | None,
    channels_first: bool,
) -> tuple[Floats, _core.Histograms, list[Source]]:
    if not isinstance(ax, require("matplotlib.axes", "plot", "Drawing").Axes):
        raise SettingsError(
            f"The first argument must be a matplotlib axis, not {type(ax).__name__}: "
            "make one with figure, ax = matplotlib.pyplot.subplots()."
        )
    stereo = as_stereo(audio, channels_first=channels_first)
    histograms = gather([stereo], rate, max_delay)
    if sources is None:
        return stereo, histograms, [*decide(histograms, None)]
    if isinstance(sources, list | tuple) and not sources:
        return stereo, histograms, []
    return stereo, histograms, sorted(as_sources(sources, distinct=False), key=lambda one: one.pan)


def _panorama(audio: Floats, rate: int) -> Panorama:
    panorama = Panorama(check_rate(rate))
    panorama.add(audio)
    return panorama
