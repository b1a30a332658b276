"""Why what was found may disappoint, in words."""

from collections.abc import Iterator

from unpan import _core
from unpan._analysis.channels import ADVICE
from unpan._analysis.located import LocatedSource
from unpan._analysis.survey import Survey

_TRY_SPLIT = "`unpan split` separates vocals, drums and bass wherever they sit"
_INVERTED = "The right channel has inverted polarity"


def locating_warnings(found: Survey) -> Iterator[str]:
    """For a caller who gets the scene, and may take only its positions."""
    if offset := found.detected.offset:
        yield (
            f"{_offset(found)}; these are the positions once that is undone. To separate at them, "
            f"pass the scene (--sources), or with the pans offset={offset:g} (--offset {offset:g})."
        )
    if found.detected.inverted:
        yield (
            f"{_INVERTED}; these are the positions once that is undone. To separate at them, "
            "pass the scene (--sources), or with the pans inverted=True (--inverted)."
        )
    if message := _doubt(found):
        yield message


def doubt_about(state: str, sources: list[LocatedSource]) -> str | None:
    return ADVICE.get(state) or _low_confidence_warning(sources)


def separation_warnings(found: Survey) -> Iterator[str]:
    faults = [_offset(found)] * bool(found.detected.offset) + [_INVERTED] * found.detected.inverted
    doubt = _doubt(found)
    if found.scene.whole:
        lone = doubt or (
            f"All of the recording sits at one position, {found.sources[0].label}: {_TRY_SPLIT}."
        )
        yield ". ".join([*faults, f"{lone} It comes back whole."])
        return
    for fault in faults:
        yield f"{fault}. That is undone for separating, and kept in the stems."
    if doubt:
        yield doubt


def _doubt(found: Survey) -> str | None:
    return doubt_about("stereo" if found.detected.inverted else found.state, found.sources)


def _offset(found: Survey) -> str:
    size, way = abs(found.detected.offset), "late" if found.detected.offset > 0 else "early"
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
