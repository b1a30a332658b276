"""Takes: a few seconds of tracks that belong together, produced and ready to be mixed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from training.split import effects
from training.split.band import Track, play_band, produce
from training.split.effects import LENGTH, Rng
from training.split.library import BACKING, Library, Song
from training.split.sampler import Sampler
from training.split.score import Score
from training.split.singer import chromagram, produce_voice, sing
from training.split.soloist import play_solo
from unpan._io.staging import staged_file

# For each kind that plays, its tracks (tracks, mid and side, samples) at unit level together, and
# how far each may be panned.
Take = dict[str, tuple[Tensor, list[float]]]

_BAND_SHARE, _BACKING_SHARE = 0.4, 0.37
_SONGS_SHARE = 0.0055  # for each song, so that a large collection outweighs the rest
_SOLO_SHARE = 0.25


@dataclass(frozen=True)
class Studio:
    """Makes takes. Each depends on the seed and its number alone, so `cache` only saves time."""

    library: Library
    samplers: Sequence[Sampler]
    seed: tuple[int, ...]
    cache: Path

    def take(self, number: int) -> Take:
        path = self._path(number)
        if path.exists():
            cached: Take = torch.load(path, weights_only=True)
            return cached
        take = _pack(self._record(np.random.default_rng([*self.seed, number])))
        self.cache.mkdir(parents=True, exist_ok=True)
        with staged_file(path, overwrite=True) as temporary:
            torch.save(take, temporary)
        return take

    def discard(self, number: int) -> None:
        self._path(number).unlink(missing_ok=True)

    def _path(self, number: int) -> Path:
        return self.cache / f"{number}.take"

    def _record(self, rng: Rng) -> list[Track]:
        library, score = self.library, Score.draw(rng)
        odds = np.array(
            [
                _BAND_SHARE * bool(self.samplers),
                _BACKING_SHARE * bool(library.backing),
                _SONGS_SHARE * max(len(library.songs), 40) * bool(library.songs),
            ]
        )
        source, beat = rng.choice(3, p=odds / odds.sum()), 4 * score.step_seconds
        if source == 0:
            tracks = play_band(self.samplers, score, rng)
        elif source == 1:
            recording = library.backing[rng.integers(len(library.backing))]
            audio = recording.excerpt(rng, rng.random(), 2 ** rng.uniform(-0.2, 0.2))
            tracks = [Track(BACKING, audio, 0.1)]
        else:
            tracks = _replay(library.songs[rng.integers(len(library.songs))], beat, rng)
        pitched = [effects.unit(t.audio)[0] for t in tracks if t.kind in ("other", BACKING)]
        harmony = chromagram(sum(pitched, np.zeros(LENGTH, np.float32)))
        if (library.singing or library.speech) and all(t.kind != "vocals" for t in tracks):
            tracks += sing(library, harmony, beat, rng)
        if self.samplers and rng.random() < _SOLO_SHARE:
            sampler = self.samplers[int(rng.integers(len(self.samplers)))]
            solo = play_solo(sampler, score, harmony, rng)
            level = max((float(t.audio.std()) for t in tracks if t.kind == "other"), default=1)
            tracks.append(solo._replace(audio=solo.audio * level * effects.gain(rng.normal(4, 3))))
        return tracks


def _replay(song: Song, beat: float, rng: Rng) -> list[Track]:
    """An excerpt of real tracks. Those in mono have yet to be produced."""
    where, speed = rng.random(), 2 ** rng.uniform(-0.2, 0.2)
    tracks = []
    for kind, recording in song:
        audio = recording.excerpt(rng, where, speed)
        if np.abs(audio).max() < 1e-3:  # silent here, and not to be turned up
            continue
        if audio[1].any() or kind == BACKING:
            tracks.append(Track(kind, audio, 0.5 if kind == "other" else 0.1))
        elif kind == "vocals":
            tracks.append(produce_voice(audio[0], beat, rng))
        elif "guitar" in recording.path.stem and rng.random() < 0.4:
            drive = effects.log_uniform(rng, 1, 20)
            tracks.append(produce(kind, effects.amplify(audio[0], rng, drive), rng))
        else:
            tracks.append(produce(kind, audio[0], rng))
    return tracks


def _pack(tracks: list[Track]) -> Take:
    take: Take = {}
    for kind in dict.fromkeys(track.kind for track in tracks):
        own = [track for track in tracks if track.kind == kind]
        audio = torch.from_numpy(effects.unit(np.stack([track.audio for track in own])))
        take[kind] = audio.half(), [float(track.spread) for track in own]
    return take
