"""FitzGerald and Jaiswal (2012): each separator with each mask, against the number of iterations.

`papers.py` runs this as its experiment `factorisations`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import unpan
from unpan._base.arrays import Floats
from unpan._base.reports import no_progress, warn_caller
from unpan._evaluation.metrics import load_peass, sdr
from unpan._io.reading import read_any
from unpan._separation.masking import Mask
from unpan._separation.nmf.guide import Guide
from unpan._separation.nmf.recipes import GuidedRecipe, ShiftedRecipe, SourceFilterRecipe
from unpan._separation.nmf.renderer import apply_masks
from unpan._separation.nmf.spectrogram import Axes

ITERATIONS = (10, 20, 50, 100)
MASKS: dict[str, Mask] = {"Wiener": unpan.WienerMask()} | {
    f"{kind.upper()}, t = {t}": unpan.DivergenceMask(kind, t)
    for kind in ("kl", "is")
    for t in (1, 2)
}
# PEASS is slow, so it gets the middle second of the first stem, at fewer points.
PEASS_ITERATIONS = (20, 100)
PEASS = {"OPS": "overall", "TPS": "target", "IPS": "interference", "APS": "artifact"}

# Each mixture's score, by measure, mask and number of iterations.
Scores = dict[str, dict[str, dict[int, list[float]]]]


@dataclass(frozen=True)
class Case:
    stems: Floats  # (2, samples); with a guide, the part and the rest
    rate: int
    guide: Guide | None = None


def sing_alongs(root: Path, seconds: float) -> Iterator[Case]:
    """The middle `seconds` of each song that has a guide."""
    for path in sorted((root / "guided").glob("*")):
        files = sorted((root / "music" / path.stem).glob("*"), key=lambda f: f.stem != "vocals")
        if len(files) < 2 or files[0].stem != "vocals":
            continue
        read = [read_any(file) for file in files]
        rate, length = read[0][1], min(len(audio) for audio, _ in read)
        start = max((length / rate - seconds) / 2, 0)
        voice, *backing = (
            audio[round(start * rate) : length][: round(seconds * rate)].mean(axis=1)
            for audio, _ in read
        )
        sung, sung_rate = read_any(path)
        guide = Guide.of(sung[round(start * sung_rate) :], sung_rate)
        yield Case(np.stack([voice, np.sum(backing, axis=0)]), rate, guide)


def experiment(
    duets: Sequence[Case], songs: Sequence[Case], peass: int, plot: Path | None
) -> Iterator[str]:
    results = {}
    for separator, cases in (("source-filter", duets), ("guided", songs), ("shifted", duets)):
        title = f"FitzGerald and Jaiswal 2012: {separator} NMF"
        if not cases:
            yield f"{title}\n\nThere are no {'guides' if separator == 'guided' else 'duets'}."
            continue
        results[separator] = _score(separator, cases, peass)
        for measure, rows in results[separator].items():
            yield _table(f"{title}, {measure} by iterations", rows)
    if plot and results:
        _draw(results, plot)


def _score(separator: str, cases: Sequence[Case], peass: int) -> Scores:
    scores: Scores = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for number, case in enumerate(cases):
        for iterations in ITERATIONS:
            for mask, stems in _separate(separator, case, iterations):
                ratios = sdr(case.stems[..., None], stems)
                if not case.guide:  # blind stems come in either order
                    swapped = sdr(case.stems[..., None], stems[::-1])
                    if swapped.mean() > ratios.mean():
                        stems, ratios = stems[::-1], swapped
                found = {"SDR": ratios[0] if case.guide else ratios.mean()}
                if number < peass and iterations in PEASS_ITERATIONS:
                    found |= _peass(case, stems[0, :, 0])
                for measure, score in found.items():
                    scores[measure][mask][iterations].append(score)
    return scores


def _separate(separator: str, case: Case, iterations: int) -> Iterator[tuple[str, Floats]]:
    """The stems by each mask, from one factorisation."""
    recipe: GuidedRecipe | ShiftedRecipe | SourceFilterRecipe
    if case.guide:
        recipe = GuidedRecipe.of(case.guide, iterations=iterations)
    elif separator == "shifted":
        recipe = ShiftedRecipe.of(2, iterations=iterations)
    else:
        recipe = SourceFilterRecipe.of(2, iterations=iterations)
    mix = case.stems.sum(axis=0)[:, None]
    sections = recipe.fit(lambda stage: [mix], case.rate, warn_caller).factorise(mix, no_progress)
    for name, mask in MASKS.items():
        settings = replace(recipe.settings, mask=mask)
        yield name, apply_masks(mix, Axes(case.rate), sections, settings, no_progress)


def _peass(case: Case, estimate: Floats) -> dict[str, float]:
    first = max(len(estimate) - case.rate, 0) // 2
    second = slice(first, first + case.rate)
    found = load_peass().predict_perceptual_evaluation_scores(
        list(case.stems[:, second, None].astype(float)),
        estimate[second, None].astype(float),
        sampling_frequency_hz=case.rate,
    )
    return {name: getattr(found, f"{word}_perceptual_score") for name, word in PEASS.items()}


def _table(title: str, rows: dict[str, dict[int, list[float]]]) -> str:
    columns = list(rows["Wiener"])
    lines = [["", *map(str, columns)], ["---", *("---:" for _ in columns)]]
    lines += [[mask, *(f"{np.mean(row[c]):.2f}" for c in columns)] for mask, row in rows.items()]
    return "\n".join([title, "", *(f"| {' | '.join(line)} |" for line in lines)])


def _draw(results: dict[str, Scores], path: Path) -> None:
    """A column for each separator and a row for each measure, with the paper's line styles."""
    from matplotlib.figure import Figure

    styles = dict(zip(MASKS, ("ko--", "C0*:", "C0*-", "C1d:", "C1d-"), strict=True))
    measures = list(next(iter(results.values())))
    figure = Figure(figsize=(3.2 * len(results), 1.7 * len(measures) + 1), layout="constrained")
    grid = figure.subplots(len(measures), len(results), sharex=True, squeeze=False)
    for column, (separator, scores) in zip(grid.T, results.items(), strict=True):
        column[0].set_title(separator)
        column[-1].set_xlabel("iterations")
        for axes, measure in zip(column, measures, strict=True):
            for mask, row in scores[measure].items():
                axes.plot(list(row), [np.mean(x) for x in row.values()], styles[mask], label=mask)
    for axes, measure in zip(grid[:, 0], measures, strict=True):
        axes.set_ylabel("SDR (dB)" if measure == "SDR" else measure)
    figure.legend(handles=grid[0, 0].lines, loc="outside lower center", ncols=len(MASKS))
    figure.savefig(path, dpi=80)
