"""Why what was found may disappoint, in words."""

from collections.abc import Iterator

from unpan import _core
from unpan._analysis.channels import ADVICE
from unpan._analysis.located import LocatedSource, Survey

_TRY_SPLIT = "`unpan split` separates vocals, drums and bass wherever they sit"


def locating_warnings(found: Survey, offset_was_sought: bool) -> Iterator[str]:
    """For a caller who gets the positions alone."""
    if offset_was_sought and (offset := found.alignment.offset):
        yield (
            f"{_offset(found)}; these are the positions once that is undone. To separate at them, "
            f"pass offset={offset:g} (--offset {offset:g}) too."
        )
    if message := ADVICE.get(found.state) or _low_confidence_warning(found.sources):
        yield message


def separation_warnings(found: Survey, offset_was_sought: bool, *, whole: bool) -> Iterator[str]:
    faults = [_offset(found)] if offset_was_sought and found.alignment.offset else []
    faults += ["The right channel has inverted polarity"] * found.alignment.inverted
    doubt = ADVICE.get(found.state) if not found.alignment.inverted else None
    doubt = doubt or _low_confidence_warning(found.sources)
    if whole:
        lone = doubt or (
            f"All of the recording sits at one position, {found.sources[0].label}: {_TRY_SPLIT}."
        )
        yield ". ".join([*faults, f"{lone} It comes back whole."])
        return
    for fault in faults:
        yield f"{fault}. That is undone for separating, and kept in the stems."
    if doubt:
        yield doubt


def _offset(found: Survey) -> str:
    size, way = abs(found.alignment.offset), "late" if found.alignment.offset > 0 else "early"
    return (
        f"The right channel has an offset: it is {size:g} samples "
        f"({1000 * size / found.rate:.3g} ms) {way}"
    )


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
