"""Six bars in A minor for keys, drums, bass and a lead."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache

import numpy as np

from unpan._base.arrays import Doubles, Floats
from unpan._base.source import Source
from unpan._demo import instruments
from unpan._demo.instruments import RATE

SOURCES = (
    Source("L70", name="chords"),
    Source("L25", name="drums"),
    Source("R15", name="bass"),
    Source("R65", name="lead"),
)

_BEAT = 60 / 108  # seconds
_SWING = 0.07  # beats by which an off-beat quaver is late
_LAST_BAR = 6  # which holds the closing chord
_BEATS = 4 * _LAST_BAR + 4

# A bar each, as MIDI notes: the bass's root and the right hand. Am9 Fmaj7 Cadd9 G Dm9 E7.
_CHANGES = (
    (33, (55, 59, 60, 64)),
    (29, (53, 57, 60, 64)),
    (36, (55, 60, 62, 64)),
    (31, (55, 59, 62, 67)),
    (38, (53, 57, 60, 64)),
    (28, (52, 56, 59, 62)),
)
# Within a bar: (beat, length in beats, loudness), and (beat, length, semitones above the root).
_COMPING = ((0, 1.25, 1.0), (1.5, 0.9, 0.8), (3, 0.3, 0.7), (3.5, 0.35, 0.55))
_BASS_LINE = ((0, 1.25, 0), (1.5, 0.4, 0), (2, 0.8, 7), (3, 0.4, 12), (3.5, 0.4, 7))
# A bar a line: (note, length in beats), where note 0 is a rest.
_TUNE = (
    ((0, 0.5), (69, 0.5), (72, 0.5), (74, 0.5), (76, 1.5), (74, 0.5)),
    ((72, 1), (69, 0.5), (72, 2), (0, 0.5)),
    ((0, 0.5), (72, 0.5), (76, 0.5), (79, 0.5), (81, 1), (79, 0.5), (76, 0.5)),
    ((74, 2.5), (0, 0.5), (71, 0.5), (74, 0.5)),
    ((77, 1.5), (76, 0.5), (74, 1), (72, 0.5), (74, 0.5)),
    ((76, 1), (74, 0.5), (72, 0.5), (71, 1), (68, 1)),
    ((69, 3),),
)

Event = tuple[float, Doubles]  # a beat, and what sounds from then on


def compose() -> Floats:
    """The parts as (sources, samples) at `RATE`, in the order of `SOURCES`."""
    parts = (
        _record(_chords(), level_db=-25, room=0.25),
        _record(_drums(), level_db=-25, room=0.12),
        _record(_bass(), level_db=-24, room=0.0),
        _record(_tune(instruments.reed), level_db=-24, room=0.35),
    )
    return np.stack(parts).astype(np.float32)


def sing() -> Floats:
    """The lead's tune, sung an octave lower."""
    events = _tune(lambda note, seconds: instruments.voice(note - 12, seconds))
    return _record(events, level_db=-22, room=0.25).astype(np.float32)


def _chords() -> Iterator[Event]:
    play = _player(instruments.electric_piano)
    for bar, (_, notes) in enumerate(_CHANGES):
        for beat, length, loudness in _COMPING:
            yield from ((4 * bar + beat, loudness * play(note, length)) for note in notes)
    for finger, note in enumerate(_CHANGES[0][1]):
        yield 4 * _LAST_BAR + 0.06 * finger, play(note, 3)


def _drums() -> Iterator[Event]:
    kick, snare = instruments.kick(), instruments.snare()
    hat, open_hat = instruments.cymbal(0.02, 6_500), instruments.cymbal(0.09, 6_000)
    crash = instruments.cymbal(0.4, 3_500)
    time = [(beat / 2, hat * (0.55 if beat % 2 else 1)) for beat in range(6)]
    groove = [(0, kick), (1, snare), (1.5, 0.7 * kick), (2, kick), (3, snare), *time]
    turn = [(3, hat), (3.5, 0.7 * open_hat)]
    fill = [(3.25, 0.6 * snare), (3.5, instruments.tom(150)), (3.75, instruments.tom(105))]
    for bar in range(_LAST_BAR):
        strokes = groove + (fill if bar in (3, _LAST_BAR - 1) else turn)
        yield from ((4 * bar + beat, stroke) for beat, stroke in strokes)
    yield from ((4 * bar, crash) for bar in (0, 4, _LAST_BAR))
    yield 4 * _LAST_BAR, kick


def _bass() -> Iterator[Event]:
    play = _player(instruments.bass)
    for bar, (root, _) in enumerate(_CHANGES):
        for beat, length, interval in _BASS_LINE:
            yield 4 * bar + beat, play(root + interval, length)
    yield 4 * _LAST_BAR, play(_CHANGES[0][0], 3)


def _tune(instrument: Callable[[int, float], Doubles]) -> Iterator[Event]:
    play = _player(instrument)
    for bar, notes in enumerate(_TUNE):
        beat = 4.0 * bar
        for note, length in notes:
            if note:
                yield beat, play(note, length - 0.08)
            beat += length


def _player(instrument: Callable[[int, float], Doubles]) -> Callable[[int, float], Doubles]:
    """The instrument with lengths in beats, synthesising a repeated note only once."""
    return cache(lambda note, beats: instrument(note, beats * _BEAT))


def _record(events: Iterable[Event], level_db: float, room: float) -> Doubles:
    """Lay the events on one track, add `room` parts of reverb, and set the RMS level."""
    track: Doubles = np.zeros(round(_BEATS * _BEAT * RATE))
    for beat, sound in events:
        start = round((beat + _SWING * np.sin(np.pi * beat) ** 2) * _BEAT * RATE)
        track[start : start + len(sound)] += sound
    if room:
        track += room * _reverb(track)
    return track * float(10 ** (level_db / 20) / track.std())


def _reverb(track: Doubles) -> Doubles:
    """A mono room, so that each part still has one position."""
    t = np.arange(RATE // 2) / RATE
    tail = np.random.default_rng(0).standard_normal(len(t)) * np.exp(-t / 0.1) * (t > 0.02)
    size = 1 << (len(track) + len(tail)).bit_length()
    response = np.fft.rfft(tail / np.linalg.norm(tail), size)
    return np.fft.irfft(np.fft.rfft(track, size) * response)[: len(track)]
