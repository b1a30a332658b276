"""Ranges of notes, as MIDI numbers or by name."""

import re
from collections.abc import Iterable
from numbers import Integral

from unpan._base.checks import check_int
from unpan._base.errors import SettingsError

NoteRange = tuple[int, int]  # the lowest and highest MIDI note

MIN_INSTRUMENTS, MAX_INSTRUMENTS = 2, 8
ANY_NOTE = (33, 96)  # A1 to C7
_LOWEST, _HIGHEST = 21, 108  # the piano's

_NAME = re.compile(r"([A-Ga-g])([#♯b♭]?)([0-9])")
_SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "b": -1, "♭": -1}


def check_count(count: object) -> int:
    return check_int("The number of instruments", count, MIN_INSTRUMENTS, MAX_INSTRUMENTS)


def as_ranges(instruments: object) -> tuple[NoteRange, ...]:
    """From a count, from (lowest, highest) pairs, or from text such as "G3:E6,C2:E4"."""
    if isinstance(instruments, str):
        instruments = instruments.split(",")
    if not isinstance(instruments, Iterable):
        return (ANY_NOTE,) * check_count(instruments)
    ranges = tuple(map(_as_range, instruments))
    if not MIN_INSTRUMENTS <= len(ranges) <= MAX_INSTRUMENTS:
        raise SettingsError(
            f"Give a range of notes for each of {MIN_INSTRUMENTS} to {MAX_INSTRUMENTS} "
            f"instruments, not for {len(ranges)}."
        )
    return ranges


def _as_range(given: object) -> NoteRange:
    ends = given.split(":") if isinstance(given, str) else given
    notes = list(ends) if isinstance(ends, Iterable) else []
    if len(notes) != 2:
        raise SettingsError(
            f"{given!r} is not a range of notes: give each instrument's lowest and highest, "
            "as in G3:E6 or (55, 88)."
        )
    lowest, highest = map(_as_note, notes)
    if lowest > highest:
        raise SettingsError(f"The range {given!r} runs downwards: give the lowest note first.")
    return lowest, highest


def _as_note(given: object) -> int:
    note = given
    if isinstance(given, str):
        text = given.strip()
        if name := _NAME.fullmatch(text):
            note = 12 * (int(name[3]) + 1) + _SEMITONES[name[1].upper()] + _ACCIDENTALS[name[2]]
        elif re.fullmatch("[0-9]{1,3}", text):
            note = int(text)
    if isinstance(note, Integral) and _LOWEST <= int(note) <= _HIGHEST:
        return int(note)
    raise SettingsError(
        f"{given!r} is not a note from A0 to C8: give a name such as C4 (middle C), F#3 or Bb2, "
        f"or a whole MIDI number from {_LOWEST} to {_HIGHEST}."
    )
