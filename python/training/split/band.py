"""A band: it plays a composed piece, or a pop song's chords behind a human drummer."""

from dataclasses import replace
from functools import partial

import numpy as np

from training.split import score as parts
from training.split.drums import play_drums
from training.split.effects import LENGTH, SECONDS, Rng, log_uniform, unit
from training.split.gear import Gear, pick
from training.split.harmony import Curve, chromagram, in_key
from training.split.midi import DRUMS, Note, Piece
from training.split.players import play_bass, play_electric, play_program
from training.split.production import Track, produce
from training.split.score import Score

# General MIDI programs, counted from 0.
_ACOUSTIC = (24, 25, 25, 25, 27, 26, 105)
_KEYS = (0, 0, 0, 0, 1, 2, 3, 4, 4, 5, 6, 7, 8, 11, 12, 16, 17, 18, 46, 45, 81, 90)
_PADS = (16, 17, 18, 19, 21, 44, 48, 48, 49, 49, 50, 51, 61, 62, 63, 88, 89, 90, 92, 93, 95)
_ELECTRIC, _BASSES = range(26, 32), range(32, 40)
_DRIVEN = (29, 30)
_VOICES = (52, 53, 54, 85, 91)  # neither vocals nor not, so a pad plays their notes
_UNPITCHED = (47, 55, *range(112, 128))

_ROLES = {"electric": 0.38, "acoustic": 0.22, "keys": 0.23, "pad": 0.17}
_COMPOSED_SHARE = 0.5
_MOST_INSTRUMENTS = 4  # besides drums and bass
_HIGHEST_BASS_KEY = 45  # for the median of a part


def play_band(gear: Gear, rng: Rng) -> tuple[list[Track], float]:
    """Drums, bass and some other instruments; and the seconds in their beat."""
    library = gear.library
    composed = library.pieces and rng.random() < _COMPOSED_SHARE
    tracks, beat = _play_piece(gear, rng) if composed else _play_chords(gear, rng)
    # Recordings of real playing join in, or take a sampled part's place.
    if library.guitar and rng.random() < 0.3:
        clean = in_key(pick(library.guitar, rng), harmony_of(tracks), rng)
        amplified = gear.amplify(clean, log_uniform(rng, 0.2, 25), rng)
        tracks = [*tracks[: rng.integers(2, 5)], produce("guitar", amplified, gear, rng)]
    if library.bass and rng.random() < 0.07:
        bass = produce("bass", in_key(pick(library.bass, rng), harmony_of(tracks), rng), gear, rng)
        tracks = [bass, *(track for track in tracks if track.kind != "bass")]
    return [track.louder(rng.normal(0, 3)) for track in tracks], beat


def harmony_of(tracks: list[Track]) -> Curve:
    """The chromagram of the instruments that play chords."""
    pitched = [unit(t.audio)[0] for t in tracks if t.kind not in ("vocals", "drums", "bass")]
    return chromagram(sum(pitched, np.zeros(LENGTH, np.float32)))


def _play_piece(gear: Gear, rng: Rng) -> tuple[list[Track], float]:
    piece, speed = pick(gear.library.pieces, rng), 2 ** rng.uniform(-0.3, 0.2)
    shift, tuning = int(rng.integers(-2, 6)), rng.normal(0, 0.15)
    players = _excerpt(piece, rng.random() * max(piece.seconds - SECONDS * speed, 0), speed)
    drums = [note for program, notes in players if program == DRUMS for note in notes]
    pitched = [
        (program, [note._replace(key=note.key + shift) for note in notes])
        for program, notes in (players[n] for n in rng.permutation(len(players)))
        if program != DRUMS and program not in _UNPITCHED
    ]
    tracks = [produce("drums", play_drums(_humanised(drums, rng), gear, rng), gear, rng)]
    tracks = tracks if drums else []
    if basses := [notes for program, notes in pitched if program in _BASSES]:
        line = min(basses, key=_median_key)
        octaves = 12 * round((np.clip(_median_key(line), 31, 42) - _median_key(line)) / 12)
        line = [note._replace(key=note.key + octaves) for note in line]
        tracks.append(play_bass(_humanised(line, rng), tuning, gear, rng))
    # A low part on another instrument is bass to some ears, unless it is a guitar's chords.
    others = [
        (program, notes)
        for program, notes in pitched
        if program not in _BASSES
        and _median_key(notes) > (38 if program in _ELECTRIC else _HIGHEST_BASS_KEY)
    ]
    for program, notes in others[:_MOST_INSTRUMENTS]:
        perform = partial(_humanised, notes, rng)
        if program in _ELECTRIC:
            drive = log_uniform(rng, *((2, 30) if program in _DRIVEN else (0.3, 4)))
            tracks.append(play_electric(perform, drive, tuning, gear, rng))
        else:
            program = pick(_PADS, rng) if program in _VOICES else program
            program = pick(_KEYS + _ACOUSTIC, rng) if rng.random() < 0.25 else program
            tracks.append(play_program(program, perform(), tuning, gear, rng))
    return (
        (tracks, float(np.clip(piece.beat / speed, 0.3, 1))) if others else _play_chords(gear, rng)
    )


def _play_chords(gear: Gear, rng: Rng) -> tuple[list[Track], float]:
    score, drums = _groove(gear, rng)
    tracks = [
        produce("drums", play_drums(drums, gear, rng), gear, rng),
        play_bass(parts.bass_line(score, rng), score.tuning, gear, rng),
    ]
    for role in rng.choice(list(_ROLES), rng.choice([1, 1, 2, 2, 3]), p=list(_ROLES.values())):
        tracks.append(_accompany(role, score, gear, rng))
    return tracks, 4 * score.step_seconds


def _groove(gear: Gear, rng: Rng) -> tuple[Score, list[Note]]:
    """A drummer's notes, and a score in time with them."""
    if gear.library.grooves and rng.random() < 0.8:
        groove = pick(gear.library.grooves, rng)
        speed = groove.beat / np.clip(groove.beat * 2 ** rng.uniform(-0.2, 0.2), 0.3, 0.9)
        score = replace(Score.draw(rng, groove.beat / speed), swing=0)
        bars = int((groove.seconds - SECONDS * speed) / (4 * groove.beat))
        if bars > 0:
            start = 4 * groove.beat * rng.integers(bars) - score.start * speed
            return score, [note for _, notes in _excerpt(groove, start, speed) for note in notes]
    score = Score.draw(rng)
    return score, parts.drum_pattern(score, rng)


def _accompany(role: str, score: Score, gear: Gear, rng: Rng) -> Track:
    if role == "electric":
        drive = log_uniform(rng, 0.4, 30)
        style = rng.choice(["power", "power", "strum"] if drive > 4 else ["strum", "arpeggio"])
        rhythm = score.rhythm(rng, rng.choice([1, 2, 2, 2, 4, 8]), rng.uniform(0.4, 1.3))
        lowest = int(rng.integers(38, 46 if style == "power" else 58))
        perform = partial(parts.chords, score, rng, rhythm, style, lowest)
        return play_electric(perform, drive, score.tuning, gear, rng)
    if role == "pad":
        rhythm = score.rhythm(rng, 8, rng.uniform(0.2, 1))
        notes = parts.chords(score, rng, rhythm, "block", int(rng.integers(45, 66)))
        return play_program(pick(_PADS, rng), notes, score.tuning, gear, rng)
    guitar = role == "acoustic"
    style = "arpeggio" if rng.random() < 0.35 else "strum" if guitar else "block"
    rhythm = score.rhythm(rng, rng.choice([1, 2, 2, 4]), rng.uniform(0.3, 1.2))
    notes = parts.chords(score, rng, rhythm, style, int(rng.integers(40, 52 if guitar else 64)))
    return play_program(pick(_ACOUSTIC if guitar else _KEYS, rng), notes, score.tuning, gear, rng)


def _excerpt(piece: Piece, start: float, speed: float) -> list[tuple[int, list[Note]]]:
    """The program and the notes of each player who is heard in a take from `start` seconds on."""
    players = []
    for program, notes in piece.parts:
        moved = (
            Note((n.start - start) / speed, n.duration / speed, n.key, n.velocity) for n in notes
        )
        heard = [n for n in moved if -n.duration - (program == DRUMS) < n.start < SECONDS]
        players += [(program, heard)] * (len(heard) > 1)
    return players


def _humanised(notes: list[Note], rng: Rng) -> list[Note]:
    """Not quite in time, and not always as hard."""
    return [
        Note(start + rng.normal(0, 0.006), duration, key, velocity * rng.uniform(0.8, 1.1))
        for start, duration, key, velocity in notes
    ]


def _median_key(notes: list[Note]) -> float:
    return float(np.median([note.key for note in notes]))
