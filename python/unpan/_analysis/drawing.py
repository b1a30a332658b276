"""The pictures, each on a matplotlib axis that the caller provides."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from unpan import _core
from unpan._analysis.histograms import PANS, energy_by_pan, salience_by_pan
from unpan._analysis.located import LocatedSource
from unpan._analysis.panorama import Panorama
from unpan._analysis.text import percent
from unpan._base.arrays import Doubles
from unpan._base.pan import pan_label
from unpan._base.source import Source
from unpan._base.text import visible

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

_PAN_EDGES = np.linspace(-1, 1, len(PANS) + 1) * len(PANS) / (len(PANS) - 1)
_PAN_LIMIT = 1.04  # leaves room to see a hard-panned source
_HERTZ = (50, 100, 200, 500, 1000, 2000, 5000, 10_000)
_ENERGY_RANGE_DB = 40
_SHADE_RANGE_DB = 32
_FILL, _LINE, _MARK = "#aebbdb", "#2c3e73", "#d9480f"


def draw_positions(ax: Axes, histograms: _core.Histograms, sources: Sequence[Source]) -> None:
    level = _decibels(energy_by_pan(histograms), _ENERGY_RANGE_DB)
    ax.stairs(level, _PAN_EDGES, baseline=-_ENERGY_RANGE_DB, fill=True, color=_FILL)
    # The root keeps a faint source in sight beside a clear one.
    ax.plot(PANS, _ENERGY_RANGE_DB * (np.sqrt(salience_by_pan(histograms)) - 1), color=_LINE)
    for number, source in enumerate(sources):
        share = f"\n{percent(source.share)}" if isinstance(source, LocatedSource) else ""
        ax.axvline(source.pan, ymax=0.78, color=_MARK, linewidth=1, linestyle="--")
        if source.path:
            course = [pan for _, pan in source.path]
            ax.axvspan(min(course), max(course), ymin=0.74, ymax=0.76, color=_MARK, alpha=0.5)
        crowded = number % 2 and source.pan - sources[number - 1].pan < 0.15
        side = "left" if source.pan < -0.95 else "right" if source.pan > 0.95 else "center"
        ax.text(source.pan, -11 if crowded else 1, visible(source.label) + share, ha=side,
                va="bottom", color=_MARK, weight="bold", size="small", parse_math=False,
                usetex=False)  # fmt: skip
    title = "Energy by position (line: evidence for a source)"
    ax.set(title=title, ylabel="Level (dB)", ylim=(-_ENERGY_RANGE_DB, 12))
    ax.set_yticks(range(-_ENERGY_RANGE_DB, 1, 10))
    ax.set_xlim(-_PAN_LIMIT, _PAN_LIMIT)
    _label_pans(ax.xaxis)


def draw_azimuthgram(ax: Axes, panorama: Panorama, sources: Sequence[Source]) -> None:
    hertz, sums = panorama.by_frequency()
    _shade(ax, _PAN_EDGES, hertz, _levelled(sums))
    ax.set(title="Position by frequency", ylabel="Frequency (Hz)", yscale="log")
    ticks = [tick for tick in _HERTZ if tick <= hertz[-1]]
    ax.set_yticks(ticks, [str(tick) for tick in ticks])
    ax.minorticks_off()
    ax.set(xlim=(-_PAN_LIMIT, _PAN_LIMIT), ylim=(hertz[0], hertz[-1]))
    _label_pans(ax.xaxis)
    pans = [source.pan for source in sources]
    _point_at(ax, pans, [0.02] * len(pans), "^", transform=ax.get_xaxis_transform())


def draw_timeline(
    ax: Axes, panorama: Panorama, sources: Sequence[Source], start: float = 0
) -> None:
    seconds, sums = panorama.by_time()
    _shade(ax, start + seconds, _PAN_EDGES, _levelled(sums).T)
    ax.set(title="Position by time", xlabel="Time (seconds)")
    ax.set(xlim=(start, start + seconds[-1]), ylim=(_PAN_LIMIT, -_PAN_LIMIT))
    _label_pans(ax.yaxis)
    for source in sources:
        if source.path:
            times, course = np.transpose(source.path)
            drawn = np.union1d(times, ax.get_xlim())  # it is level beyond its ends
            ax.plot(
                drawn,
                np.interp(drawn, times, course),
                "--",
                color="cyan",
                linewidth=1,
                scalex=False,
                scaley=False,
            )
    pans = [source.pan for source in sources if not source.path]
    _point_at(ax, [0.012] * len(pans), pans, ">", transform=ax.get_yaxis_transform())


def draw_delays(ax: Axes, histograms: _core.Histograms, sources: Sequence[Source]) -> None:
    delays, heights = histograms.delay_map()
    half_step = (delays[1] - delays[0]) / 2
    _shade(ax, _PAN_EDGES, np.append(delays, delays[-1] + 2 * half_step) - half_step, heights.T)
    ax.set(title="Position by delay", ylabel="Right channel late by (samples)")
    ax.set_xlim(-_PAN_LIMIT, _PAN_LIMIT)
    _label_pans(ax.xaxis)
    pans, lags = [source.pan for source in sources], [source.delay for source in sources]
    _point_at(ax, pans, lags, "o", markersize=14, fillstyle="none")


def draw_overview(
    figure: Figure,
    histograms: _core.Histograms,
    panorama: Panorama,
    sources: Sequence[Source],
    start: float,
) -> None:
    """Every picture, with those that have position across them one above the other."""
    grid = figure.add_gridspec(2, 2, height_ratios=(2, 3))
    draw_positions(figure.add_subplot(grid[0, 0]), histograms, sources)
    draw_azimuthgram(figure.add_subplot(grid[1, 0]), panorama, sources)
    timeline = figure.add_subplot(grid[0, 1] if histograms.max_delay else grid[:, 1])
    draw_timeline(timeline, panorama, sources, start)
    if histograms.max_delay:
        draw_delays(figure.add_subplot(grid[1, 1]), histograms, sources)


def _levelled(sums: Doubles) -> Doubles:
    """Blurs the speckle across position, and lifts the quiet rows most of the way to the loud."""
    blurred = np.apply_along_axis(np.convolve, 1, sums, [1, 3, 1], "same")
    return np.asarray(blurred / (blurred.max(axis=1, keepdims=True) + 1e-30) ** 0.7)


def _decibels(values: Doubles, depth: float) -> Doubles:
    """Of powers, below the greatest, and no lower than `depth`."""
    relative = values / values.max() if values.max() > 0 else values
    return 10 * np.log10(np.maximum(relative, 10 ** (-depth / 10)))


def _shade(ax: Axes, x: Doubles, y: Doubles, magnitudes: Doubles) -> None:
    level = _decibels(np.maximum(magnitudes, 0) ** 2, _SHADE_RANGE_DB)
    ax.set_facecolor("black")
    ax.pcolormesh(x, y, level, cmap="magma", vmin=-_SHADE_RANGE_DB, vmax=0, rasterized=True)


def _point_at(ax: Axes, x: list[float], y: list[float], marker: str, **style: Any) -> None:
    ax.plot(x, y, marker, color="cyan", scalex=False, scaley=False, **style)


def _label_pans(axis: Axis) -> None:
    ticks = np.linspace(-1, 1, 9)
    axis.set_ticks(ticks, [pan_label(tick) for tick in ticks])
