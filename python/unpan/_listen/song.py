"""The one recording that is listened to: what is known of it so far, and its sound anywhere."""

import math
import threading
from collections.abc import Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from unpan._analysis.locate import Search
from unpan._analysis.scene import Scene
from unpan._base.alignment import Alignment, check_offset
from unpan._base.arrays import Floats
from unpan._base.errors import AudioError, FileError, SettingsError, UnpanError
from unpan._base.reports import Progress
from unpan._base.text import visible
from unpan._io.decoders.base import BLOCK
from unpan._io.excerpt import Excerpt
from unpan._io.reading import open_recording
from unpan._listen import pictures, wording
from unpan._listen.cache import Cache, Signal
from unpan._listen.choice import Box, Choice, View, recipe_of
from unpan._listen.stretches import outputs_of
from unpan._listen.tape import Tape
from unpan._listen.tasks import Task, stop_all
from unpan._separation.blend import blend
from unpan._separation.renderer import Renderer
from unpan._weights.network import Network

_CACHE_BYTES = 64 * 2**20
# The page asks for sound in chunks of about this many seconds.
_CHUNK_SECONDS = 0.35


class NotYetError(UnpanError):
    """Work that must come first is not finished."""


class Fitted(NamedTuple):
    renderer: Renderer
    outputs: Signal


class Song:
    """Places are in samples from the start of the excerpt. Any thread may call it."""

    def __init__(
        self, path: Path, excerpt: Excerpt, search: Search, weights: Path | None = None
    ) -> None:
        Network.read(weights)  # a bad file is refused at once
        self._notices: dict[str, None] = {}  # in order, and each once
        self.recording = open_recording(path, excerpt, self.warn, mono=True)
        self.rate, self.is_mono = self.recording.rate, self.recording.channels == 1
        self.chunk: int = 2 ** round(math.log2(_CHUNK_SECONDS * self.rate))
        self._first = excerpt.sample_range(self.rate)[0]
        next(self.recording.blocks())  # a file with nothing to play is refused here
        self._waveform = pictures.Waveform(self.recording.expected_length)
        self._is_measured = False
        self.search, self.weights = search, weights
        check_offset(search.offset, self.rate)
        self._scene = Scene((), Alignment(search.offset or 0.0, bool(search.inverted)))
        self._cache = Cache(_CACHE_BYTES)
        self._mix = self._cache.around(Tape(self.recording, self._on_fault), BLOCK)
        self._fit_box = lru_cache(4)(self._fit_at_once)
        self._fitted: dict[str, Fitted] = {}
        self._tasks: dict[str, Task] = {}
        self._lock = threading.Lock()
        self._tasks["position"] = Task(self._survey)

    @property
    def length(self) -> int:
        """A guess, until the recording has been read through."""
        read = self._waveform.length
        return read if self._is_measured else max(read, self.recording.expected_length)

    def warn(self, message: str) -> None:
        self._notices[wording.for_the_page(message)] = None

    def describe(self) -> dict[str, Any]:
        tags = self.recording.decoder.tags
        return {
            "name": visible(self.recording.path.name),
            "tags": {
                name: visible(tags[name][:200]) for name in ("title", "artist") if name in tags
            },
            "rate": self.rate,
            "mono": self.is_mono,
            "chunk": self.chunk,
            "length": self.length,
            "field": {
                "rows": pictures.ROWS,
                "columns": pictures.COLUMNS,
                "hertz": pictures.hertz_shown(self.rate),
            },
            "waveform": self._waveform.describe(),
            "sources": [{"pan": one.pan, "label": one.label} for one in self._scene.sources],
            "offset": self._scene.alignment.offset,
            "inverted": self._scene.alignment.inverted,
            "mixers": {name: task.describe() for name, task in dict(self._tasks).items()},
            "notices": list(self._notices),
        }

    def prepare(self, mixer: str) -> None:
        """Start to find the stems of one of `MIXERS`, unless that has been done."""
        self._check_stereo(mixer)
        with self._lock:
            if mixer not in self._tasks:
                self._tasks[mixer] = Task(partial(self._fit, mixer))

    def fitted(self, view: View) -> Fitted:
        self._check_stereo(view)
        if isinstance(view, Box):
            return self._fit_box(view)
        if view not in self._fitted:
            raise NotYetError("These stems have not been found yet: wait for the progress bar.")
        return self._fitted[view]

    def sound(self, choice: Choice, index: int) -> Floats:
        """One chunk of what is heard, as (samples, 2), with silence after the end."""
        begin = self._first + index * self.chunk
        if choice.view is None:
            heard = self._mix(begin, begin + self.chunk)
        else:
            renderer, outputs = self.fitted(choice.view)
            amplitudes = choice.amplitudes(renderer.plan.outputs)
            heard = blend(outputs(begin, begin + self.chunk), amplitudes)
        if end := self.recording.excerpt.sample_range(self.rate)[1]:
            heard = heard[: max(end - begin, 0)]
        chunk = np.zeros((self.chunk, 2), np.float32)
        chunk[: len(heard)] = heard
        return chunk

    def picture(self, begin: int, count: int) -> bytes:
        audio = self._mix(self._first + begin, self._first + begin + count)
        if alignment := self._scene.alignment:
            audio = alignment.undo(audio, 0, len(audio))
        return pictures.field(audio, self.rate)

    def close(self) -> None:
        stop_all(*dict(self._tasks).values())

    def _check_stereo(self, view: View) -> None:
        if self.is_mono and view != "kind":
            raise SettingsError(wording.MONO)

    def _survey(self, progress: Progress) -> list[str]:
        """One pass gives the waveform, the length and the positions."""
        if self.is_mono:
            self.warn(wording.MONO)
            for _ in self._read(progress, "Reading", measure=True):
                pass
            return []
        names = self._fit("position", progress)
        self._scene = self._fitted["position"].renderer.plan.scene
        return names

    def _fit(self, mixer: str, progress: Progress) -> list[str]:
        def read(stage: str) -> Iterator[Floats]:
            measure = mixer == "position" and not self._is_measured
            return self._read(progress, stage, measure=measure)

        recipe = recipe_of(mixer, self.search, self.weights)
        self._fitted[mixer] = self._playable(recipe.fit(read, self.rate, self.warn))
        return list(self._fitted[mixer].renderer.plan.outputs)

    def _fit_at_once(self, box: Box) -> Fitted:
        recipe = box.recipe()
        recipe.check(self.rate, self.length)
        return self._playable(recipe.fit(lambda stage: (), self.rate, self.warn))

    def _playable(self, renderer: Renderer) -> Fitted:
        return Fitted(renderer, outputs_of(renderer, self._mix, self._cache, self.chunk))

    def _read(self, progress: Progress, stage: str, *, measure: bool) -> Iterator[Floats]:
        try:
            for block in self.recording.blocks(progress, stage):
                if measure:
                    self._waveform.add(block)
                yield block
        except (AudioError, FileError) as fault:  # the part before it can still be heard
            self.warn(str(fault))
        self._is_measured |= measure

    def _on_fault(self, position: int, fault: UnpanError) -> None:
        if position < self._first + self._waveform.length:  # it was sound when it was first read
            self.warn(str(fault))
