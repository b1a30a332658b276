"""From histograms to sources, and what to say of doubtful ones."""

from unpan import _core
from unpan._analysis.channels import ADVICE
from unpan._analysis.located import LocatedSource
from unpan._base import limits
from unpan._base.checks import check_int
from unpan._base.reports import Warn, warn_caller


def decide(
    histograms: _core.Histograms, count: int | None, warn: Warn = warn_caller
) -> list[LocatedSource]:
    state, found = histograms.decide(count or 0)
    sources = [
        LocatedSource(pan, delay, share=share, confidence=confidence)
        for pan, delay, share, confidence in found
    ]
    if message := ADVICE.get(state) or _low_confidence_warning(sources):
        warn(message)
    return sources


def check_count(count: object) -> int | None:
    if count is None:
        return None
    return check_int("The count of sources", count, 1, limits.MAX_SOURCES)


def _low_confidence_warning(sources: list[LocatedSource]) -> str | None:
    doubtful = [source.label for source in sources if source.confidence < _core.CONFIDENT]
    if not doubtful:
        return None
    sure = len(sources) - len(doubtful)
    listed = ", ".join(doubtful) + (" is a guess" if len(doubtful) == 1 else " are guesses")
    if sure:
        return (
            f"Of the {len(sources)} sources asked for, only {sure} could be made out, and "
            f"{listed}: ask for fewer, or give the pans."
        )
    return (
        f"No position stands out, and {listed}: the sound is diffuse or very short, "
        "or it comes from spaced microphones, which need a max_delay."
    )
