"""Mix the piece, find its sources blind, and let each method separate them."""

import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

from unpan._api.locate import locate
from unpan._api.separate import separate
from unpan._base.arrays import Floats
from unpan._base.mixing import place
from unpan._base.pan import pan_label
from unpan._base.source import Source
from unpan._demo.folder import DemoFolder
from unpan._demo.instruments import RATE
from unpan._demo.piece import SOURCES, compose
from unpan._evaluation.metrics import sdr

METHODS = ("adress", "redress", "pairwise", "learned")
_MIX, _TRUTH = "mix.wav", "truth"


def run(out: Path, say: Callable[[str], None], *, overwrite: bool) -> None:
    names = [name for group in (_TRUTH, *METHODS) for name in _files(group)]
    folder = DemoFolder(out, [_MIX, *names], overwrite=overwrite)
    truth = np.stack([place(*part) for part in zip(compose(), SOURCES, strict=True)])
    audio = truth.sum(axis=0)
    folder.write(_MIX, audio, RATE)
    _write(folder, _TRUTH, truth)
    seconds = len(audio) / RATE
    say(f"Synthesised {seconds:.0f} s of music, and looked for its sources in the mix alone.\n")

    found = locate(audio, RATE)
    # The true positions only name the stems, and pair them with the truth for scoring.
    nearest = [int(np.argmin([abs(one.pan - true.pan) for one in found])) for true in SOURCES]
    say(_row("", (source.label for source in SOURCES)))
    say(_row("panned to", (pan_label(source.pan) for source in SOURCES)))
    say(_row("found at", (pan_label(found[index].pan) for index in nearest)))

    say("\n" + _row("SDR in dB", [*(source.label for source in SOURCES), "mean"], "speed"))
    for method in METHODS:
        stems, taken = _timed(audio, found, method)
        scores = sdr(truth, stems[nearest])
        cells = (f"{score:.1f}" for score in (*scores, scores.mean()))
        say(_row(method, cells, f"{seconds / taken:.0f} times real time"))
        _write(folder, method, stems[nearest])
    say(f"\nListen to {out / _MIX}, then to the stems in {out / METHODS[-1]} and beside it.")


def _timed(audio: Floats, sources: Sequence[Source], method: str) -> tuple[Floats, float]:
    """The stems, and the seconds that the faster of two runs took: the first also sets up."""
    times = []
    for _ in range(2):
        start = time.perf_counter()
        stems = separate(audio, RATE, sources, method=method).stems
        times.append(time.perf_counter() - start)
    return stems, min(times)


def _files(group: str) -> list[str]:
    return [f"{group}/{source.label}.wav" for source in SOURCES]


def _write(folder: DemoFolder, group: str, stems: Floats) -> None:
    for name, stem in zip(_files(group), stems, strict=True):
        folder.write(name, stem, RATE)


def _row(title: str, cells: Iterable[str], remark: str = "") -> str:
    return f"{title:10}{''.join(f'{cell:>8}' for cell in cells)}   {remark}".rstrip()
