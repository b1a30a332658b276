"""Mix the piece and separate it blind by position; then mix it as a song, and split it by kind."""

import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import numpy as np

from unpan._api.locate import locate
from unpan._api.results import Stems
from unpan._api.separate import separate
from unpan._api.split import split
from unpan._base.arrays import Floats
from unpan._base.choices import MethodName
from unpan._base.mixing import place
from unpan._base.pan import pan_label
from unpan._base.source import Source
from unpan._demo.folder import DemoFolder
from unpan._demo.instruments import RATE
from unpan._demo.piece import SOURCES, compose, sing
from unpan._evaluation.metrics import sdr
from unpan._separation.kinds import ALL_KINDS

METHODS: tuple[MethodName, ...] = ("adress", "redress", "pairwise", "learned")
_MIX, _TRUTH = "mix.wav", "truth"
_SONG, _SONG_TRUTH, _SPLIT = "song.wav", "song-truth", "split"
_LABELS = [source.label for source in SOURCES]

Say = Callable[[str], None]


def run(out: Path, say: Say, *, overwrite: bool) -> None:
    names = [name for group in (_TRUTH, *METHODS) for name in _files(group, _LABELS)]
    names += [name for group in (_SONG_TRUTH, _SPLIT) for name in _files(group, ALL_KINDS)]
    folder = DemoFolder(out, [_MIX, _SONG, *names], overwrite=overwrite)
    parts = compose()
    _by_position(parts, folder, say)
    _by_kind(parts, folder, say)
    say(f"\nListen to {out / _MIX}, then to the stems in {out / METHODS[-1]} and beside it;")
    say(f"and to {out / _SONG}, then to those in {out / _SPLIT}.")


def _by_position(parts: Floats, folder: DemoFolder, say: Say) -> None:
    truth = np.stack([place(*part) for part in zip(parts, SOURCES, strict=True)])
    audio = truth.sum(axis=0)
    folder.write(_MIX, audio, RATE)
    _write(folder, _files(_TRUTH, _LABELS), truth)
    seconds = len(audio) / RATE
    say(f"Synthesised {seconds:.0f} s of music, and looked for its sources in the mix alone.\n")

    found = locate(audio, RATE)
    # The true positions only name the stems, and pair them with the truth for scoring.
    nearest = [int(np.argmin([abs(one.pan - true.pan) for one in found])) for true in SOURCES]
    say(_row("", _LABELS))
    say(_row("panned to", (pan_label(source.pan) for source in SOURCES)))
    say(_row("found at", (pan_label(found[index].pan) for index in nearest)))

    say("\n" + _row("SDR in dB", [*_LABELS, "mean"], "speed"))
    for method in METHODS:
        stems, taken = _timed(partial(separate, audio, RATE, found, method=method))
        say(_scores(method, truth, stems[nearest], taken))
        _write(folder, _files(method, _LABELS), stems[nearest])


def _by_kind(parts: Floats, folder: DemoFolder, say: Say) -> None:
    chords, drums, bass, _ = parts
    centred = [place(part, Source("C")) for part in (sing(), drums, bass)]
    truth = np.stack([*centred, place(chords, SOURCES[0])])
    audio = truth.sum(axis=0)
    folder.write(_SONG, audio, RATE)
    _write(folder, _files(_SONG_TRUTH, ALL_KINDS), truth)
    say(
        "\nThen a voice took the tune, at the centre with the drums and the bass, as in most songs."
    )
    say("Position cannot part those three, so `unpan split` goes by their kind.\n")
    stems, taken = _timed(partial(split, audio, RATE))
    say(_row("by kind", [*ALL_KINDS, "mean"], "speed"))
    say(_scores(_SPLIT, truth, stems, taken))
    _write(folder, _files(_SPLIT, ALL_KINDS), stems)


def _timed(work: Callable[[], Stems]) -> tuple[Floats, float]:
    """The stems, and the seconds that the faster of two runs took: the first also sets up."""
    times = []
    for _ in range(2):
        start = time.perf_counter()
        stems = work().stems
        times.append(time.perf_counter() - start)
    return stems, min(times)


def _scores(title: str, truth: Floats, stems: Floats, taken: float) -> str:
    scores = sdr(truth, stems)
    cells = (f"{score:.1f}" for score in (*scores, scores.mean()))
    return _row(title, cells, f"{truth.shape[1] / RATE / taken:.0f} times real time")


def _files(group: str, labels: Iterable[str]) -> list[str]:
    return [f"{group}/{label}.wav" for label in labels]


def _write(folder: DemoFolder, names: list[str], stems: Floats) -> None:
    for name, stem in zip(names, stems, strict=True):
        folder.write(name, stem, RATE)


def _row(title: str, cells: Iterable[str], remark: str = "") -> str:
    return f"{title:10}{''.join(f'{cell:>8}' for cell in cells)}   {remark}".rstrip()
