"""Takes: a few seconds of tracks that belong together, produced and ready to be mixed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from training.split import effects
from training.split.band import harmony_of, play_band
from training.split.effects import Rng, log_uniform
from training.split.gear import Gear, pick
from training.split.library import BACKING, Song
from training.split.production import Track, produce, produce_voice
from training.split.singer import sing
from training.split.soloist import play_solo

SOLO = "solo "  # before a kind: an instrument that a mix may put in the singer's place

# For each kind that plays, its tracks (tracks, mid and side, samples) at unit level together, and
# how far each may be panned.
Take = dict[str, tuple[Tensor, list[float]]]

_BAND_SHARE, _BACKING_SHARE = 0.45, 0.37
_SONGS_SHARE = 0.0045  # for each song, so that a large collection outweighs the rest
_SOLO_SHARE = 0.4


@dataclass(frozen=True)
class Studio:
    """Makes takes. Each depends on the seed and its arguments alone."""

    gear: Gear
    kinds: Sequence[str]
    seed: tuple[int, ...]

    def take(self, number: int, synthetic_share: float = 0) -> Take:
        """`synthetic_share` is the chance that its singer is a synthesiser."""
        return _pack(self._record(np.random.default_rng([*self.seed, number]), synthetic_share))

    def _record(self, rng: Rng, synthetic_share: float) -> list[Track]:
        gear, library = self.gear, self.gear.library
        odds = np.array(
            [
                _BAND_SHARE * bool(gear.samplers),
                _BACKING_SHARE * bool(library.backing),
                _SONGS_SHARE * max(len(library.songs), 40) * bool(library.songs),
            ]
        )
        source, beat = rng.choice(3, p=odds / odds.sum()), 60 / log_uniform(rng, 68, 175)
        if source == 0:
            tracks, beat = play_band(gear, rng)
        elif source == 1:
            speed = 2 ** rng.uniform(-0.3, 0.3)
            tracks = [
                Track(BACKING, pick(library.backing, rng).excerpt(rng, rng.random(), speed), 0.1)
            ]
        else:
            tracks = _replay(pick(library.songs, rng), beat, gear, rng)
        harmony = harmony_of(tracks)
        if (library.singing or library.speech) and all(t.kind != "vocals" for t in tracks):
            tracks += sing(gear, harmony, beat, rng, synthetic_share)
        labelled = [track._replace(kind=self._known(track.kind)) for track in tracks]
        if gear.samplers and rng.random() < _SOLO_SHARE:
            solo = play_solo(gear, harmony, beat, rng)
            labelled.append(solo._replace(kind=SOLO + self._known(solo.kind)))
        wanted = (*self.kinds, *[BACKING] * ("vocals" in self.kinds))
        return [track for track in labelled if track.kind.removeprefix(SOLO) in wanted]

    def _known(self, kind: str) -> str:
        """What the network has no stem for is "other"."""
        return kind if kind in self.kinds or kind == BACKING else "other"


def _replay(song: Song, beat: float, gear: Gear, rng: Rng) -> list[Track]:
    """An excerpt of real tracks. Those in mono have yet to be produced."""
    where, speed = rng.random(), 2 ** rng.uniform(-0.25, 0.25)
    tracks = []
    for kind, recording in song:
        audio = recording.excerpt(rng, where, speed)
        if np.abs(audio).max() < 1e-3:  # silent here, and not to be turned up
            continue
        if audio[1].any() or kind == BACKING:
            central = kind in ("vocals", "drums", "bass", BACKING)
            tracks.append(Track(kind, audio, 0.1 if central else 0.5))
        elif kind == "vocals":
            tracks.append(produce_voice(audio[0], beat, gear, rng))
        elif "guitar" in recording.path.stem and rng.random() < 0.4:
            amplified = gear.amplify(audio[0], log_uniform(rng, 1, 20), rng)
            tracks.append(produce(kind, amplified, gear, rng))
        else:
            tracks.append(produce(kind, audio[0], gear, rng))
    return tracks


def _pack(tracks: list[Track]) -> Take:
    take: Take = {}
    for kind in dict.fromkeys(track.kind for track in tracks):
        own = [track for track in tracks if track.kind == kind]
        audio = torch.from_numpy(effects.unit(np.stack([track.audio for track in own])))
        take[kind] = audio.half(), [float(track.spread) for track in own]
    return take
