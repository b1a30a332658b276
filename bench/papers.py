"""Rerun the five papers' experiments, with their settings, on a folder of stems.

    python bench/papers.py STEMS [EXPERIMENT ...] [--seconds 5] [--peass 0] [--plot FILE]

STEMS holds one song's stems, or a folder for each song. If it holds `music/` and `speech/`, the
songs are in the first and the second has a file for each talker; otherwise the experiment on
delays uses the songs. The factorisations need `duets/`, with a folder of two stems for each, or
`guided/`, with a sing-along named after each song that has a stem `vocals`.

It needs the extra `eval`; --peass needs `peass`, and --plot needs `plot`.
"""

import argparse
import sys
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any, get_args

import numpy as np

import unpan
from unpan._base.arrays import Doubles, Floats
from unpan._base.choices import DivergenceName
from unpan._base.extras import require
from unpan._evaluation.metrics import load_museval, load_peass, sdr
from unpan._io.reading import read_any
from unpan._io.sniffing import is_audio

PANS = {2: [-0.5, 0.5], 3: [-0.6, 0, 0.6], 4: [-0.75, -0.25, 0.25, 0.75]}  # the papers give none
ATTENUATIONS = {2: [0.2, 0.8], 3: [0.2, 0.55, 0.85], 4: [0.2, 0.45, 0.7, 0.98]}
DELAYS = [10, 7, 4, 1]
TALKER_TRIALS = 5
PEASS_SECONDS = 2
FINE_FRAMES = {"fft_size": 4096, "hop": 1024, "window": "hann"}


@dataclass(frozen=True)
class Stems:
    """Mono signals, (stems, samples). The papers score mono estimates against these."""

    signals: Floats
    rate: int

    def __len__(self) -> int:
        return len(self.signals)

    def take(self, which: Sequence[int], seconds: float | None = None) -> "Stems":
        end = None if seconds is None else round(seconds * self.rate)
        return Stems(self.signals[list(which), :end], self.rate)

    def separate(self, sources: Sequence[Any], **options: Any) -> Floats:
        audio = unpan.mix(self.signals, sources)
        return unpan.separate(audio, self.rate, sources, **options).mono

    def snr(self, estimates: Floats) -> dict[str, Doubles]:
        return {"SNR": sdr(self.signals[..., None], estimates[..., None])}

    def bss_eval(self, estimates: Floats) -> dict[str, Doubles]:
        """The papers' BSS Eval, for sources: unlike `evaluate`'s, it forgives a fixed filter."""
        ratios = load_museval().metrics.bss_eval_sources(
            self.signals.astype(float), estimates.astype(float), compute_permutation=False
        )
        return dict(zip(("SDR", "SIR", "SAR"), np.array(ratios)[:3, :, 0], strict=True))

    def peass(self, estimates: Floats) -> dict[str, Doubles]:
        scores = unpan.evaluate(self.signals, estimates, self.rate, bss_eval=False, peass=True)
        return {name: getattr(scores, name.lower()) for name in ("OPS", "TPS", "IPS", "APS")}


@dataclass(frozen=True)
class Corpus:
    songs: list[Stems]
    talkers: list[Stems]
    peass: int  # mixtures that PEASS scores
    root: Path
    seconds: float
    plot: Path | None

    def one_of_each_song(self, count: int) -> Iterator[Stems]:
        rng = np.random.default_rng(count)
        return (song.take(_choose(rng, song, count)) for song in self.songs if len(song) >= count)


class Table:
    """Scores by row and column, printed as Markdown with their means."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.rows: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))

    def add(self, row: str, scores: dict[str, Doubles]) -> None:
        for column, values in scores.items():
            self.rows[row][column].extend(values)

    def __str__(self) -> str:
        if not self.rows:
            return f"{self.title}\n\nNo folder has enough stems for this."
        columns = list({column: None for row in self.rows.values() for column in row})
        columns.sort(key=lambda column: not column.startswith("SNR"))
        lines = [["", *columns], ["---", *("---:" for _ in columns)]]
        for name, row in self.rows.items():
            lines.append([name, *(f"{np.mean(row[c]):.1f}" if row[c] else "" for c in columns)])
        return "\n".join([self.title, "", *(f"| {' | '.join(line)} |" for line in lines)])

    def compare(self, row: str, other: str) -> str:
        """The mean difference in each column, with a paired t-test over the stems."""
        from scipy.stats import ttest_1samp

        cells = []
        for column, ours in self.rows[row].items():
            gains = np.subtract(ours, self.rows[other][column])
            p = ttest_1samp(gains, 0).pvalue
            cells.append(f"{column} {gains.mean():+.1f} (p {p:.2g}, {len(gains)} stems)")
        return f"{row} − {other}: {'; '.join(cells)}"


def redress(corpus: Corpus) -> Iterator[object]:
    table = Table("de Fréin 2020: ADRess against Redress, in dB")
    frames = {"fft_size": 4096, "hop": 2048, "window": "hamming"}
    for count, pans in PANS.items():
        for method in ("adress", "redress"):
            row = f"{method}, {count} sources"
            for song in corpus.songs:
                for stems in map(song.take, combinations(range(min(len(song), 4)), count)):
                    table.add(row, stems.snr(stems.separate(pans, method=method, **frames)))
            for stems in corpus.one_of_each_song(count):
                table.add(row, stems.bss_eval(stems.separate(pans, method=method, **frames)))
    yield table


def sigmoid(corpus: Corpus) -> Iterator[object]:
    table = Table("Marinelli and Kirchhoff: sigmoid against binary masks at random pans, in dB")
    methods = {
        "sigmoid": unpan.Sigmoid(span=0.2, slope=30),
        "adress": unpan.Adress(steps=300, subspace=60),
        "binary": unpan.Sigmoid(span=0.2, slope=1e6),
    }
    rng = np.random.default_rng(0)
    for stems in (stems for count in range(3, 7) for stems in corpus.one_of_each_song(count)):
        pans = rng.uniform(-1, 1, len(stems)).tolist()
        for row, method in methods.items():
            estimates = stems.separate(pans, method=method, fft_size=4096, hop=2048, window="hann")
            table.add(row, stems.bss_eval(estimates))
    yield table
    yield from (table.compare("sigmoid", row) for row in ("adress", "binary") if table.rows)


def delays(corpus: Corpus) -> Iterator[object]:
    table = Table("Bagchi and de Fréin 2022: methods named d-, and duet, get the delayed mixture")
    frames = {"fft_size": 1024, "hop": 512, "window": "hamming"}
    rng = np.random.default_rng(0)
    for count, trial in (
        (count, trial) for count in ATTENUATIONS for trial in range(TALKER_TRIALS)
    ):
        pool = corpus.talkers[trial % len(corpus.talkers)]
        if len(pool) < count:
            continue
        stems = pool.take(_choose(rng, pool, count))
        for method in (
            "adress",
            "redress",
            "d-adress",
            "d-redress-cancel",
            "d-redress-complex",
            "duet",
        ):
            lags = DELAYS if method.startswith("d") else [0] * count
            sources = list(map(unpan.Source.from_gains, [1] * count, ATTENUATIONS[count], lags))
            estimates = stems.separate(sources, method=method, **frames)
            table.add(method, {f"SNR, {count}": stems.snr(estimates)["SNR"]})
            table.add(method, stems.bss_eval(estimates))
            if count == 2 and trial < corpus.peass and method != "duet":
                short = stems.take(range(count), PEASS_SECONDS)
                table.add(method, short.peass(short.separate(sources, method=method, **frames)))
    yield table


def resynthesis(corpus: Corpus) -> Iterator[object]:
    curve = Table("Barry et al. 2005: Griffin-Lim's distance over the mixture phase's, in dB")
    table = Table("Barry et al. 2005: the sinusoidal model against the mixture phase, in dB")
    options: dict[str, Any] = {"method": "adress", **FINE_FRAMES}
    below, speeds = [], []
    for number, song in enumerate(corpus.songs):
        stems = song.take(range(min(len(song), 4)))
        pans, one = PANS[len(stems)], number % len(stems)
        alone = (unpan.mix(stems.signals, pans), stems.rate, [pans[one]])
        distances = {}
        for start in ("mixture", "random"):
            how = unpan.GriffinLim(iterations=100, start=start)
            distances[start] = np.asarray(
                unpan.separate(*alone, resynthesis=how, **options).distances
            )
            relative = 10 * np.log10(distances[start] / distances["mixture"][0, 0])
            curve.add(f"from {start}", {str(i): relative[:, i - 1] for i in (1, 2, 5, 10, 50, 100)})
        lower = np.flatnonzero(distances["random"] < distances["mixture"][0, 0])
        below.append(str(lower[0] + 1) if len(lower) else "never")
        for name in ("mixture", "griffin-lim", "sinusoidal"):
            estimates = stems.separate(pans, resynthesis=name, **options)
            table.add(name, stems.snr(estimates) | stems.bss_eval(estimates))
        began = time.process_time()
        unpan.separate(*alone, resynthesis="sinusoidal", threads=1)
        speeds.append(len(alone[0]) / stems.rate / (time.process_time() - began))
    yield curve
    yield f"From random phases, first under the mixture phase's at iteration: {', '.join(below)}"
    yield table
    yield table.compare("sinusoidal", "mixture")
    yield f"One sinusoidal stem, default settings, slowest song: {min(speeds):.0f} times real time"


def masks(corpus: Corpus) -> Iterator[object]:
    table = Table("FitzGerald and Jaiswal 2012: masks on Redress's estimates of two sources")
    rows: dict[str, dict[str, Any]] = {"wiener": {"mask": "wiener"}}
    for kind, t in ((kind, t) for kind in get_args(DivergenceName) for t in (1, 2)):
        rows[f"{kind}, t = {t}"] = {"mask": unpan.DivergenceMask(kind, exponent=t)}
    rows["kl, t = 2, 10 iterations"] = {"mask": "kl", "method": unpan.Redress(iterations=10)}
    for number, stems in enumerate(corpus.one_of_each_song(2)):
        for row, choice in rows.items():
            options = {"method": "redress", **FINE_FRAMES, **choice}
            estimates = stems.separate(PANS[2], **options)
            table.add(row, stems.snr(estimates) | stems.bss_eval(estimates))
            if number < corpus.peass:
                short = stems.take(range(2), PEASS_SECONDS)
                table.add(row, short.peass(short.separate(PANS[2], **options)))
    yield table
    yield from (table.compare(row, "wiener") for row in rows if row != "wiener")


def factorisations(corpus: Corpus) -> Iterator[object]:
    from papers_nmf import Case, experiment, sing_alongs

    duets = [
        Case(stems.signals, stems.rate)
        for stems in load_stems(corpus.root / "duets", corpus.seconds)
        if len(stems) == 2
    ]
    songs = list(sing_alongs(corpus.root, corpus.seconds))
    yield from experiment(duets, songs, corpus.peass, corpus.plot)


EXPERIMENTS = {
    run.__name__: run for run in (redress, sigmoid, delays, resynthesis, masks, factorisations)
}


def _choose(rng: np.random.Generator, stems: Stems, count: int) -> list[int]:
    return [int(index) for index in rng.permutation(len(stems))[:count]]


def load_stems(root: Path, seconds: float) -> list[Stems]:
    """The middle `seconds` of each folder under `root` in which two or more files sound."""
    found = []
    for folder in sorted({path.parent for path in root.rglob("*") if path.is_file()}):
        files = [path for path in sorted(folder.iterdir()) if path.is_file() and is_audio(path)]
        read = [read_any(path) for path in files if path.stem.lower() not in ("mix", "mixture")]
        if len(read) < 2:
            continue
        if len(rates := {rate for _, rate in read}) > 1:
            sys.exit(f"The stems in {folder} differ in sample rate: resample them to one.")
        rate, shortest = rates.pop(), min(len(audio) for audio, _ in read)
        length = min(round(seconds * rate), shortest)
        signals = np.stack(
            [audio[(shortest - length) // 2 :][:length].mean(1) for audio, _ in read]
        )
        found.append(Stems(signals[signals.any(axis=1)], rate))
    return [stems for stems in found if len(stems) >= 2]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("stems", type=Path, metavar="STEMS")
    parser.add_argument("experiments", nargs="*", metavar="EXPERIMENT", help=", ".join(EXPERIMENTS))
    parser.add_argument(
        "--seconds", type=float, default=5, help="taken from the middle of each stem"
    )
    parser.add_argument("--peass", type=int, default=0, metavar="N", help="score N short mixtures")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the factorisations' scores")
    given = parser.parse_args()
    if unknown := set(given.experiments) - set(EXPERIMENTS):
        parser.error(
            f"there is no experiment {min(unknown)!r}: choose from {', '.join(EXPERIMENTS)}"
        )
    if not 1 <= given.seconds <= 3600:
        parser.error("--seconds must be from 1 to 3600")
    load_museval()
    if given.peass:
        load_peass()
    if given.plot:
        require("matplotlib", "plot", "--plot")
    music = given.stems / "music"
    songs = load_stems(music if music.is_dir() else given.stems, given.seconds)
    if not songs:
        parser.error(f"{given.stems} holds no folder with two or more stems that sound")
    talkers = load_stems(given.stems / "speech", given.seconds) or songs
    corpus = Corpus(songs, talkers, given.peass, given.stems, given.seconds, given.plot)
    for name in given.experiments or EXPERIMENTS:
        for part in EXPERIMENTS[name](corpus):
            print(part, end="\n\n", flush=True)


if __name__ == "__main__":
    try:
        main()
    except unpan.UnpanError as error:
        sys.exit(f"Error: {error}")
