"""Why what was found may disappoint, in words."""

from collections.abc import Iterator

from unpan import _core
from unpan._analysis.channels import ADVICE
from unpan._analysis.located import LocatedSource
from unpan._analysis.survey import Survey
from unpan._base.source import in_a_room

_TRY_SPLIT = "`unpan split` separates vocals, drums and bass wherever they sit"
_INVERTED = "The right channel has inverted polarity"
_ROOM = (
    "This seems to come from two microphones in a room, where a source has no single pan: "
    "for talkers or players who stay in place, pass room=True (--room)."
)
_MOVING = (
    "The positions seem to change with time: if a source moves, pass moving=True (--moving), and "
    "if this is an album, give the command its cue sheet, so that each track gets its own."
)
_FEWER_TALKERS = (
    "Not all of the {} talkers asked for could be told apart: ask for fewer, or give a recording "
    "in which each speaks for longer."
)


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
        yield ". ".join([*faults, f"{doubt or _lone(found.sources[0])} It comes back whole."])
        return
    for fault in faults:
        yield f"{fault}. That is undone for separating, and kept in the stems."
    if doubt:
        yield doubt


def _lone(source: LocatedSource) -> str:
    if in_a_room([source]):
        return "Only one talker could be made out: if there are more, give their number."
    return f"All of the recording sits at one position, {source.label}: {_TRY_SPLIT}."


def _doubt(found: Survey) -> str | None:
    if found.seems_a_room:
        return _ROOM
    if found.seems_to_move:
        return _MOVING
    if in_a_room(found.sources):
        sure = found.sources[0].confidence >= _core.CONFIDENT
        return None if sure else _FEWER_TALKERS.format(len(found.sources))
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
