"""A kit that is put together anew for each take: sampled or synthetic, tuned, damped, layered."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from training.split import effects
from training.split.effects import LENGTH, RATE, Rng, Signal, gain, log_uniform
from training.split.gear import Gear, pick
from training.split.midi import Note
from training.split.multisample import Multisample


class _Drum(NamedTuple):
    keys: tuple[int, ...]  # that play it, in General MIDI and on Roland's kits
    names: str  # a pattern for its name among samples
    level_db: float
    spread: float  # of the kit's width


_KICK = _Drum((36, 35), "^k|^bd_|kick|drum_bass", 0, 0.03)
_SNARE = _Drum((38, 40), "^s[ce]$|snare(?!rest)|^sn_", -1, 0.12)
_OPEN_HAT = _Drum((46, 26), "^h[ohl]$|open", -13, 0.7)
_CLOSED_HAT = _Drum((42, 22, 44), "^h[ct]$|closed|pedal", -14, 0.7)
_DRUMS = (
    _KICK,
    _SNARE,
    _OPEN_HAT,
    _CLOSED_HAT,
    _Drum((37,), "^ss$|snarerest", -7, 0.12),
    _Drum((48, 50), "^th$|tom-?0?1|tom_hi", -2, 1),
    _Drum((45, 47), "^tm$|tom-?0?2|tom_mid", -2, 1),
    _Drum((43, 41, 58), "^tl$|tom-?0?[34]|tom_lo", -2, 1),
    _Drum((51, 59, 53), "ride|cymbal_soft", -15, 1),
    _Drum((49, 57, 55, 52), "crash|china|splash|cymbal_hard", -10, 1),
)
_DRUM_OF_KEY = {key: drum for drum in _DRUMS for key in drum.keys}
_KITS = (0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 13, 16, 17, 18, 24, 25, 32, 33, 35, 40)
_SHOT = 1 << 16  # samples in one stroke
_TIME = np.arange(_SHOT, dtype=np.float32) / RATE


def play_drums(notes: Sequence[Note], gear: Gear, rng: Rng) -> Signal:
    """Mid and side."""
    kit, width = _Kit(gear, rng), rng.uniform(0, 0.9)
    cymbals_db, dynamics = rng.normal(0, 4), rng.uniform(0.7, 1.8)
    strokes: dict[_Drum, list[Note]] = {}
    for note in notes:
        percussion = _Drum((note.key,), "$^", -13, 1)
        strokes.setdefault(_DRUM_OF_KEY.get(note.key, percussion), []).append(note)
    hats = sorted(note.start for drum in (_OPEN_HAT, _CLOSED_HAT) for note in strokes.get(drum, []))
    track = np.zeros((2, LENGTH), np.float32)
    for drum, own in strokes.items():
        level = gain(drum.level_db + rng.normal(0, 3) + cymbals_db * (drum.level_db < -8))
        position = drum.spread * max(width, 0.3) * rng.uniform(-1, 1)
        layers = [effects.pan(x[0], position) + x * [[0], [width]] for x in kit.layers(drum, rng)]
        loudest = max(max(note.velocity for note in own), 0.6)
        for start, _, _, velocity in own:
            force = velocity / loudest
            layer = min(int(force * rng.uniform(0.7, 1.2) * len(layers)), len(layers) - 1)
            sound = layers[layer].astype(np.float32) * float(level * force**dynamics)
            if drum is _OPEN_HAT:  # it rings until the next stroke
                ring = next((at - start for at in hats if at > start + 0.02), 2)
                sound *= ((ring + 0.03 - _TIME) / 0.03).clip(0, 1)
            at = int(start * RATE)
            part = sound[:, max(-at, 0) : max(LENGTH - at, 0)]
            track[:, max(at, 0) :][:, : part.shape[1]] += part
    return track


class _Kit:
    def __init__(self, gear: Gear, rng: Rng) -> None:
        self._gear, self._sampler, self._program = gear, pick(gear.samplers, rng), pick(_KITS, rng)
        self._acoustic = rng.random() < 0.7

    def layers(self, drum: _Drum, rng: Rng) -> list[Signal]:
        """One drum from soft to loud, each in mid and side at one level."""
        sampled = self._gear.multisample("drums", 0.8 * self._acoustic, rng)
        sounds = _from_kit(sampled, drum, rng) or self._from_hits(drum, rng)
        if not sounds:
            note = Note(0, 2, pick(drum.keys[:1] * 2 + drum.keys[-1:], rng), rng.uniform(0.6, 1))
            sounds = [self._sampler.play(self._program, [note], 0, drums=True, length=_SHOT)]
        speed, share = 2 ** (rng.normal(0, 2) / 12), 0.0
        if drum in (_KICK, _SNARE):
            share = float(np.clip(rng.uniform(-1.2, 0.6) + 0.7 * (not self._acoustic), 0, 1))
        made = effects.pan((_kick if drum is _KICK else _snare)(rng), 0) if share else 0
        damping = np.exp(-_TIME / log_uniform(rng, 0.1, 4)) * (1 - _TIME / _TIME[-1]) ** 0.5
        places = np.arange(_SHOT) * speed
        tuned = [_level(np.stack([effects.read_at(x, places) for x in one])) for one in sounds]
        layered = (np.stack(tuned) * (1 - share) + share * made) * damping
        return [_level(one) for one in effects.equalise(layered.astype(np.float32), rng, 3.5)]

    def _from_hits(self, drum: _Drum, rng: Rng) -> list[Signal]:
        hits = [hit for hit in self._gear.library.hits if re.search(drum.names, hit.path.stem)]
        return [pick(hits, rng).read()] if hits and rng.random() < 0.4 else []


def _from_kit(kit: Multisample | None, drum: _Drum, rng: Rng) -> list[Signal]:
    sounds = kit.sounds.items() if kit else ()
    found = [layers for name, layers in sounds if re.search(drum.names, name.lower())]
    return pick(found, rng)[-4:] if found else []


def _level(sound: Signal) -> Signal:
    return sound / (float(np.linalg.norm(sound[..., : RATE // 8])) + 1e-9)


def _head(rng: Rng, hz: float, modes: int, ring: float, drop: float) -> Signal:
    """A drum's skin: inharmonic modes, whose pitch falls as the stroke's tension goes."""
    turns = np.cumsum(1 + drop * np.exp(-_TIME / log_uniform(rng, 0.008, 0.04))) * hz / RATE
    sound = np.zeros(_SHOT, np.float32)
    for n, ratio in enumerate((1, 1.59, 2.14, 2.65, 3.5)[:modes]):
        decay = np.exp(-_TIME / (ring * rng.uniform(0.4, 1.2)))
        strength = rng.uniform(0, 0.8) / n if n else 1
        sound += strength * decay * np.sin(2 * np.pi * ratio * rng.uniform(0.93, 1.07) * turns)
    return sound


def _rattle(rng: Rng, ring: float, low: float) -> Signal:
    noise = rng.standard_normal(_SHOT, np.float32) * np.exp(-_TIME / ring)
    return _level(effects.equalise(noise, rng, 4, -3, low, log_uniform(rng, 4e3, 14e3)))


def _kick(rng: Rng) -> Signal:
    ring, modes = log_uniform(rng, 0.025, 0.16), int(rng.integers(1, 5))
    body = _head(rng, rng.uniform(42, 80), modes, ring, rng.uniform(0.3, 3))
    return _level(
        _level(body) + _rattle(rng, log_uniform(rng, 0.003, 0.03), 80) * rng.uniform(0.05, 0.5)
    )


def _snare(rng: Rng) -> Signal:
    body = _head(rng, rng.uniform(150, 280), 5, log_uniform(rng, 0.025, 0.13), rng.uniform(0, 0.4))
    return _level(
        _level(body) + _rattle(rng, log_uniform(rng, 0.03, 0.13), 350) * rng.uniform(0.3, 1.3)
    )
