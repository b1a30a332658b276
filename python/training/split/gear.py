"""What a studio owns: SoundFonts, sampled instruments, loudspeaker cabinets and rooms."""

from collections.abc import Sequence
from functools import cache
from typing import TypeVar

from training.split import effects
from training.split.effects import Response, Rng, Signal
from training.split.library import Library
from training.split.multisample import Multisample
from training.split.recording import Recording
from training.split.sampler import Sampler

_T = TypeVar("_T")
_SYNTHETIC_ROOMS = 96


def pick(items: Sequence[_T], rng: Rng) -> _T:
    return items[int(rng.integers(len(items)))]


class Gear:
    """Any of it may be missing. A sample's or an impulse's name begins with what it is of."""

    def __init__(self, library: Library, samplers: Sequence[Sampler]) -> None:
        self.library, self.samplers = library, samplers
        self._samples = [Multisample(recording) for recording in library.samples]
        self._cabinets = [one for one in library.impulses if one.path.name.startswith("cabinet")]
        self._rooms = [one for one in library.impulses if one not in self._cabinets]

    def multisample(self, instrument: str, chance: float, rng: Rng) -> Multisample | None:
        """One of "bass", "drums", "guitar" or "piano", with that chance."""
        found = [one for one in self._samples if one.recording.path.name.startswith(instrument)]
        return pick(found, rng) if found and rng.random() < chance else None

    def amplify(self, x: Signal, drive: float, rng: Rng) -> Signal:
        measured = self._cabinets and rng.random() < 0.7
        cabinet = _response(pick(self._cabinets, rng))[0] if measured else None
        return effects.amplify(x, rng, drive, cabinet)

    def room(self, rng: Rng) -> Response:
        if self._rooms and rng.random() < 0.35:
            low_cut = effects.log_uniform(rng, 80, 400)
            tone = effects.curve(rng, effects.frequencies(), 2, low=low_cut)
            return _response(pick(self._rooms, rng)) * tone
        return effects.synthetic_room(int(rng.integers(_SYNTHETIC_ROOMS)))


@cache
def _response(impulse: Recording) -> Response:
    return effects.response(impulse.read())
