"""Plain SDR, and the calls to museval and python-peass.

Stems are (stems, samples, channels). Scores are (stems,), and NaN where they are undefined.
"""

from importlib.util import find_spec
from typing import Any

import numpy as np

from unpan._base import limits
from unpan._base.arrays import Doubles, Floats
from unpan._base.errors import AudioError, MissingExtraError, SettingsError
from unpan._base.extras import require
from unpan._base.reports import Warn
from unpan._evaluation.pairs import Pairs

_BSS_EVAL = ("bss_sdr", "isr", "sir", "sar")
_PEASS = {"ops": "overall", "tps": "target", "ips": "interference", "aps": "artifact"}
_PEASS_SHORTEST = 0.05  # seconds


def sdr(references: Floats, estimates: Floats) -> Doubles:
    """Each true stem's energy over its error's, in dB."""
    scores = np.full(len(references), np.nan)
    for stem, (true, estimate) in enumerate(zip(references, estimates, strict=True)):
        if true.any():
            error = _energy(estimate - true)
            scores[stem] = 10 * np.log10(_energy(true) / error) if error else np.inf
    return scores


def _energy(stem: Floats) -> float:
    return float(np.einsum("nc,nc->", stem, stem, dtype=np.float64))


def has_museval() -> bool:
    return find_spec("museval") is not None


def load_museval() -> Any:
    try:
        return require("museval", "eval", "BSS Eval")
    except RuntimeError as error:  # from stempeg, which museval imports for reading MUSDB
        raise MissingExtraError(
            "BSS Eval needs the programs ffmpeg and ffprobe, which museval looks for as it loads: "
            "install them, as with apt install ffmpeg or brew install ffmpeg."
        ) from error


def load_peass() -> Any:
    return require("peass", "peass", "PEASS")


def bss_eval(pairs: Pairs, seconds: float, warn: Warn) -> dict[str, Doubles]:
    """BSS Eval v4 for images: the medians over windows of so many `seconds`, or one if 0."""
    references, estimates = pairs.references, pairs.estimates
    window = round(seconds * pairs.rate) or references.shape[1]
    if len(references) > limits.MAX_SOURCES:
        raise SettingsError(
            f"BSS Eval takes at most {limits.MAX_SOURCES} stems, not {len(references)}: "
            "pass --no-bss-eval (in Python, bss_eval=False)."
        )
    # museval refuses any stem whose channels sum to zero throughout. It never sees such a
    # reference, and for such an estimate it gets a stand-in whose scores are thrown away.
    known = references.sum(axis=2).any(axis=1)
    scored = known & estimates.sum(axis=2).any(axis=1)
    for stem in np.flatnonzero(~scored):
        if references[stem].any() and estimates[stem].any():
            warn(
                f"The channels of stem {pairs.names[stem]} cancel, which museval takes for silence."
            )
    scores = np.full((len(_BSS_EVAL), len(references)), np.nan)
    if scored.any():
        given = np.where(scored[:, None, None], estimates, references)
        scores[:, known] = _medians(references[known], given[known], window, warn)
    return dict(zip(_BSS_EVAL, np.where(scored, scores, np.nan), strict=True))


def _medians(references: Floats, estimates: Floats, window: int, warn: Warn) -> Doubles | float:
    try:
        with np.errstate(divide="ignore"):
            ratios = load_museval().evaluate(
                references.astype(np.float64), estimates.astype(np.float64), window, window
            )
    except AttributeError as error:
        # museval 0.4.1 handles a singular matrix through a name that NumPy has since removed.
        if not isinstance(error.__context__, np.linalg.LinAlgError):
            raise
        warn("BSS Eval is undefined: the references are too simple or too alike for museval.")
        return np.nan
    if np.isnan(ratios).all():
        warn(
            "BSS Eval is undefined, since some stem is silent in every window: score the whole "
            "length with --bss-window 0 (in Python, window=0)."
        )
        return np.nan
    medians: Doubles = np.nanmedian(ratios, axis=2)
    return medians


def peass(pairs: Pairs) -> dict[str, Doubles]:
    """PEASS's four scores for each stem that sounds and has an estimate that does."""
    if pairs.references.shape[1] < _PEASS_SHORTEST * pairs.rate:
        raise AudioError(f"PEASS needs at least {_PEASS_SHORTEST} s of audio: give longer stems.")
    sounding = {j: true.astype(np.float64) for j, true in enumerate(pairs.references) if true.any()}
    scores = {metric: np.full(len(pairs.names), np.nan) for metric in _PEASS}
    for stem, target in sounding.items():
        if stem in pairs.unpartnered or not pairs.estimates[stem].any():
            continue
        found = load_peass().predict_perceptual_evaluation_scores(
            [target, *(other for j, other in sounding.items() if j != stem)],
            pairs.estimates[stem].astype(np.float64),
            sampling_frequency_hz=pairs.rate,
        )
        for metric, word in _PEASS.items():
            scores[metric][stem] = getattr(found, f"{word}_perceptual_score")
    return scores
