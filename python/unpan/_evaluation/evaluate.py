"""`unpan.evaluate`."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from unpan._base.checks import check_float, check_rate
from unpan._base.errors import MissingExtraError, SettingsError, UnpanWarning
from unpan._base.reports import Progress, Warn, no_progress
from unpan._evaluation import metrics
from unpan._evaluation.data_set import match_tracks
from unpan._evaluation.folders import from_folders
from unpan._evaluation.pairs import Pairs, from_arrays
from unpan._evaluation.result import Evaluation, medians, of_rows
from unpan._io.paths import PathLike, as_path

_WINDOWS = (0.1, 86_400)  # seconds; a window must be long against BSS Eval's 512-tap filters


def evaluate(
    references: ArrayLike | PathLike,
    estimates: ArrayLike | PathLike,
    rate: int | None = None,
    *,
    names: Iterable[str] | None = None,
    bss_eval: bool | None = None,
    peass: bool = False,
    window: float = 1.0,
    channels_first: bool = False,
    progress: Progress | None = None,
) -> Evaluation:
    """Score separated stems against the true ones, by SDR and optionally BSS Eval and PEASS.

    A score that is undefined, such as that of a silent reference, is NaN. An `UnpanWarning` gives
    the reason, and the result's `notes` keep it. Files without a match are reported the same way.

    Args:
        references: the true stems: an array, (stems, samples, 2) or mono (stems, samples), or a
            folder of audio files. Or a data set in MUSDB18's layout, with such a folder or a
            .stem.mp4 for each track; the result then has each track's scores, and their medians.
        estimates: the separated stems: an array in the same order, or a folder whose files are
            matched to the references by name. A "backing" is scored against the sum of the
            references that it holds. For a data set, a folder with a subfolder for each track.
        rate: the sample rate in Hz. It is not needed for folders.
        names: names for the stems of arrays; by default "0", "1" and so on.
        bss_eval: add BSS Eval's SDR, ISR, SIR and SAR. By default they are added if the `eval`
            extra is installed.
        peass: add the perceptual scores OPS, TPS, IPS and APS. This needs the `peass` extra, and
            is slower than real time.
        window: the length of BSS Eval's scoring windows in seconds, or 0 for the whole recording.
        channels_first: take stereo arrays as (stems, 2, samples).
        progress: as for `split_files`. It hears of each track of a data set.

    Returns:
        An `Evaluation`, which prints as a table.

    >>> import numpy as np, unpan
    >>> true = np.random.default_rng(0).standard_normal((2, 8000, 2))
    >>> unpan.evaluate(true, 0.9 * true, 8000, names=["bass", "lead"], bss_eval=False)
    stem    SDR
    bass  20.00
    lead  20.00
    mean  20.00
    """
    if not (isinstance(window, Real) and window == 0):
        window = check_float("The BSS Eval window, unless 0,", window, *_WINDOWS)
    notes: list[str] = []
    # A missing toolkit is reported before any long work.
    bss_eval = _can_run_bss_eval(bss_eval, notes.append)
    if peass:
        metrics.load_peass()
    report = progress or no_progress
    score = partial(_score, bss_eval=bss_eval, peass=peass, window=window)
    is_folder = [isinstance(one, str | os.PathLike) for one in (references, estimates)]
    if not any(is_folder):
        arrays = cast(tuple[ArrayLike, ArrayLike], (references, estimates))
        result = score([from_arrays(*arrays, check_rate(rate), names, channels_first)])
    elif not all(is_folder):
        raise SettingsError("Give two arrays or two folders, not one of each.")
    elif names is not None:
        raise SettingsError("Stems in folders are named by their files: leave names out.")
    else:
        true, estimated = (as_path(cast(PathLike, one)) for one in (references, estimates))
        matched, tracks = match_tracks(true, estimated, notes.append), dict[str, Evaluation]()
        for name, folders in matched.items():
            report(f"{len(tracks)} of {len(matched)} tracks", len(tracks) / len(matched))
            tracks[name] = score(from_folders(*folders, rate, is_quiet=True))
        result = medians(tracks) if tracks else score(from_folders(true, estimated, rate))
    report("Finished", 1.0)
    result = replace(result, notes=(*notes, *result.notes))
    for note in result.notes:
        warnings.warn(note, UnpanWarning, stacklevel=2)
    return result


def _score(sets: Iterable[Pairs], *, bss_eval: bool, peass: bool, window: float) -> Evaluation:
    """A stem that is in several sets has its scores from the first."""
    notes: list[str] = []
    rows: dict[str, dict[str, float]] = {}
    for pairs in sets:
        notes += pairs.notes
        _note_silence(pairs, notes.append, toolkits=bss_eval or peass)
        scores = {"sdr": metrics.sdr(pairs.references, pairs.estimates)}
        if bss_eval:
            scores |= metrics.bss_eval(pairs, window, notes.append)
        if peass:
            scores |= metrics.peass(pairs)
        for column in scores.values():
            column[pairs.unpartnered] = np.nan
        for row, name in enumerate(pairs.names):
            rows.setdefault(name, {metric: column[row] for metric, column in scores.items()})
    return of_rows(rows, dict.fromkeys(notes))


def _can_run_bss_eval(asked: bool | None, warn: Warn) -> bool:
    if not (metrics.has_museval() if asked is None else asked):
        return False
    try:
        metrics.load_museval()
    except MissingExtraError as error:
        if asked:
            raise
        warn(str(error))
        return False
    return True


def _note_silence(pairs: Pairs, warn: Warn, *, toolkits: bool) -> None:
    for name, true, estimate in zip(pairs.names, pairs.references, pairs.estimates, strict=True):
        if not true.any():
            warn(f"The reference of stem {name} is silent, so its scores are undefined.")
        elif toolkits and not estimate.any():
            warn(f"The estimate of stem {name} is silent, so only its plain SDR is defined.")
