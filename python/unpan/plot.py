"""Plots of where a recording's sounds are panned. They need the `plot` extra."""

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
    """Plot a histogram of energy by pan position, in dB below the strongest, and label the sources.

    A line on a separate scale shows the evidence for a source. The sources are at its peaks.

    Args:
        ax: the matplotlib Axes to draw on.
        audio: shape (samples, 2).
        rate: the sample rate in Hz.
        sources: the pans or `Source` objects to mark, or ``[]`` for none; by default, those that
            `locate` finds.
        channels_first: take audio as (2, samples).

    >>> import matplotlib.figure, numpy as np, unpan
    >>> audio = unpan.mix([np.sin(0.2 * np.arange(8000))], ["L40"])
    >>> ax = matplotlib.figure.Figure().subplots()
    >>> unpan.plot.positions(ax, audio, 8000)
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
    """Plot frequency against pan position. A source shows as a vertical line over its range.

    Args:
        ax, audio, rate, sources, channels_first: as for `plot.positions`.

    >>> import matplotlib.figure, numpy as np, unpan
    >>> audio = unpan.mix([np.sin(0.2 * np.arange(8000))], ["L40"])
    >>> unpan.plot.azimuthgram(matplotlib.figure.Figure().subplots(), audio, 8000)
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
    """Plot pan position against time. A source shows as a line while it plays.

    The path of any source that moves is drawn over it.

    Args:
        ax, audio, rate, sources, channels_first: as for `plot.positions`.

    >>> import matplotlib.figure, numpy as np, unpan
    >>> audio = unpan.mix([np.sin(0.2 * np.arange(8000))], ["L40"])
    >>> unpan.plot.timeline(matplotlib.figure.Figure().subplots(), audio, 8000)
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
    """Plot inter-channel delay against pan position. A source shows as a bright spot.

    Args:
        ax, audio, rate, sources, channels_first: as for `plot.positions`.
        max_delay: the largest delay to show, in samples.

    >>> import matplotlib.figure, numpy as np, unpan
    >>> noise = np.random.default_rng(0).normal(size=(1, 8000))
    >>> audio = unpan.mix(noise, [unpan.Source("L40", delay=3)])
    >>> unpan.plot.delays(matplotlib.figure.Figure().subplots(), audio, 8000, max_delay=10)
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
