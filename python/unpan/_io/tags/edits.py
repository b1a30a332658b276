"""Keeping tags true of audio that has been cut, stretched, transposed or lowered."""

import math
import re

from unpan._io.tags.fields import TIME_REFERENCE, Tags

_REPLAY_GAINS = ("replaygain_track_gain", "replaygain_album_gain")
_DECIBELS = re.compile(r"([-+]?\d{1,3}(?:[.,]\d+)?)\s*(?:dB)?", re.IGNORECASE)
# LRC stamps a line as [1:02.50], and a word within it as <1:02.50>.
_STAMP = re.compile(r"([<\[])(\d{1,3}):(\d\d)(?:[.:](\d{1,3}))?([>\]])")
_LRC_HEADER = re.compile(r"\[(length|offset):\s*([^]]*)]", re.IGNORECASE)

_KEY = re.compile(r"([A-G])([#♯b♭]?)(\s*(?i:m|min|minor|maj|major)?)")
# Camelot's 8A and Open Key's 1m count round the circle of fifths.
_WHEEL_KEY = re.compile(r"(1[0-2]|0?[1-9])([ABabdm])")
_NATURALS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "b": -1, "♭": -1}
# Each key by the name that has the fewest accidentals in its signature.
_MAJOR = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_MINOR = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B")


def decibels(text: str) -> float | None:
    match = _DECIBELS.fullmatch(text)
    return float(match[1].replace(",", ".")) if match else None


def of_stem(tags: Tags, stem: str, untitled: str) -> Tags:
    """`untitled` stands in for a missing title."""
    title = tags.get("title", untitled)
    return _changed(tags, title=f"{title} ({stem})" if title else stem, titlesort=None)


def lowered(tags: Tags, gain_db: float) -> Tags:
    """ReplayGain makes up for `gain_db`, so that the stems together play as loud as the mix."""
    gains = {name: decibels(tags.get(name, "")) for name in _REPLAY_GAINS}
    texts = {k: None if v is None else f"{v - gain_db:+.2f} dB" for k, v in gains.items()}
    return _changed(tags, **texts)


def excerpted(tags: Tags, first: int, end: int | None, rate: int) -> Tags:
    """For samples [first, end)."""
    if not first and end is None:
        return tags
    reference = time_reference(tags)
    return _changed(
        tags,
        time_reference=None if reference is None else str(reference + first),
        lyrics=_retimed(tags.get("lyrics", ""), first / rate, end / rate if end else math.inf, 1),
    )


def resampled(tags: Tags, old_rate: int, new_rate: int) -> Tags:
    reference = time_reference(tags)
    moved = None if reference is None else str((reference * new_rate + old_rate // 2) // old_rate)
    return _changed(tags, time_reference=moved)


def stretched(tags: Tags, speed: float, semitones: float) -> Tags:
    if semitones % 12:
        tags = _changed(tags, initialkey=_transposed(tags.get("initialkey", ""), semitones))
    if speed == 1:
        return tags
    bpm = re.fullmatch(r"\d{1,4}(\.\d*)?", tags.get("bpm", ""))
    return _changed(
        tags,
        bpm=bpm and f"{round(float(bpm[0]) * speed, 2):g}",
        lyrics=_retimed(tags.get("lyrics", ""), 0, math.inf, speed),
        time_reference=None,
    )


def time_reference(tags: Tags) -> int | None:
    text = tags.get(TIME_REFERENCE, "")
    return int(text) if re.fullmatch(r"\d{1,18}", text) else None


def _changed(tags: Tags, **changes: str | None) -> Tags:
    """None drops a tag."""
    return {name: text for name, text in (tags | changes).items() if text}


def _transposed(key: str, semitones: float) -> str | None:
    if semitones % 1:
        return None
    if wheel := _WHEEL_KEY.fullmatch(key):
        return f"{(int(wheel[1]) - 1 + 7 * int(semitones)) % 12 + 1}{wheel[2]}"
    if not (named := _KEY.fullmatch(key)):
        return None
    note, accidental, mode = named.groups()
    is_minor = mode.strip() == "m" or "min" in mode.lower()
    tonic = (_NATURALS[note] + _ACCIDENTALS[accidental] + int(semitones)) % 12
    return (_MINOR if is_minor else _MAJOR)[tonic] + mode


def _retimed(lyrics: str, start: float, end: float, speed: float) -> str:
    """Timed lyrics without the lines outside [start, end) seconds. Plain ones stay as they are."""
    headers = {name.lower(): value for name, value in _LRC_HEADER.findall(lyrics)}
    early = re.fullmatch(r"[-+]?\d{1,7}", headers.get("offset", "").strip())

    def moved(stamp: re.Match[str]) -> str:
        seconds = int(stamp[2]) * 60 + float(f"{stamp[3]}.{stamp[4] or 0}")
        seconds = max(0, seconds - (int(early[0]) / 1000 if early else 0))
        if not start <= seconds < end:
            return ""
        minutes, hundredths = divmod(round((seconds - start) / speed * 100), 6000)
        return f"{stamp[1]}{minutes:02}:{hundredths / 100:05.2f}{stamp[5]}"

    lines = []
    for line in lyrics.splitlines(keepends=True):
        new = _STAMP.sub(moved, line)
        is_outside = _STAMP.match(line) and not _STAMP.match(new)
        if not is_outside and not _LRC_HEADER.match(line):
            lines.append(new)
    return "".join(lines).strip()
