"""The picture of a file, drawn as its blocks go by."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from unpan import _core
from unpan._analysis.drawing import draw_overview
from unpan._analysis.panorama import Panorama
from unpan._base.arrays import Floats
from unpan._base.errors import SettingsError
from unpan._base.extras import require
from unpan._base.source import Source
from unpan._base.text import visible
from unpan._io.staging import check_free, staged_file

_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")


class Picture:
    """Whatever would stop it from being saved is said at once, before a long file is read."""

    def __init__(
        self, path: Path, recording: Path, rate: int, max_delay: float, *, overwrite: bool
    ) -> None:
        self._format = path.suffix[1:].lower()
        if self._format not in _FORMATS:
            raise SettingsError(f"A picture's name must end in .png, .svg, .pdf or .jpg: {path}.")
        check_free([path], overwrite=overwrite, inputs=[recording])
        # A bare figure has no window, and so needs no display.
        figures = require("matplotlib.figure", "plot", "Drawing")
        self._figure = figures.Figure(figsize=(11, 5.5), layout="constrained")
        self._figure.suptitle(visible(recording.name), parse_math=False, usetex=False)
        self._path = path
        self._overwrite = overwrite
        self._panorama = Panorama(rate, in_phase=not max_delay)

    def watch(self, blocks: Iterable[Floats]) -> Iterator[Floats]:
        for block in blocks:
            self._panorama.add(block)
            yield block

    def save(self, histograms: _core.Histograms, sources: Sequence[Source], start: float) -> None:
        """`start` is the time in the file at which the blocks began, in seconds."""
        draw_overview(self._figure, histograms, self._panorama, sources, start)
        with staged_file(self._path, overwrite=self._overwrite) as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # a title in a script that the font lacks
            self._figure.savefig(file, format=self._format)
