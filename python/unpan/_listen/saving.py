"""Saving, as a job like any other: the stems, or the one signal that is heard."""

import os
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import chain, count
from pathlib import Path
from typing import Any

from unpan._base.arrays import Read
from unpan._base.errors import FileError, SettingsError
from unpan._base.reports import Progress, Warn
from unpan._base.text import visible
from unpan._io.formats import OutputFormat
from unpan._jobs.job import Job
from unpan._jobs.search import Track, track_name
from unpan._jobs.track import run_to_file, run_track
from unpan._listen import commands
from unpan._listen.choice import Choice, View, recipe_of
from unpan._listen.song import NotYetError, Song
from unpan._listen.tasks import Task, stop_all
from unpan._listen.wording import for_the_page
from unpan._separation.blend import BlendRenderer
from unpan._separation.recipe import Recipe
from unpan._separation.renderer import Renderer


@dataclass(frozen=True)
class _Heard(Recipe):
    """It has been fitted and checked already, for playing."""

    name = "heard"
    takes_mono = True
    makes_mix = True

    renderer: BlendRenderer

    @property
    def threads(self) -> int | None:
        return None

    def check(self, rate: int, length: int) -> None:
        """What can be played can be saved."""

    def request(self, rate: int) -> dict[str, Any]:
        return self.renderer.plan.settings

    def fit(self, read: Read, rate: int, warn: Warn) -> Renderer:
        return self.renderer


class Saver:
    """One save at a time, into the track's folder under `out`. The page never names a file."""

    def __init__(self, song: Song, out: Path) -> None:
        self._song, self._out = song, out
        self._path, self._excerpt = song.recording.path, song.recording.excerpt
        self._folder = out / track_name(self._path)
        self._task: Task | None = None
        self._lock = threading.Lock()

    def describe(self) -> dict[str, Any]:
        task = self._task.describe() if self._task else {"state": "idle"}
        if "error" in task:
            task["error"] = for_the_page(task["error"])
        return task | {"folder": visible(str(self._folder))}

    def command(self, choice: Choice, output: OutputFormat, *, overwrite: bool) -> dict[str, Any]:
        """With the stem's file that is what is heard, or else the code that mixes it."""
        view = _view(choice)
        names = self._song.fitted(view).renderer.plan.outputs
        amplitudes = dict(zip(names, choice.amplitudes(names), strict=True))
        command = commands.stems_command(
            view,
            self._song.search,
            self._path,
            self._excerpt,
            self._out,
            output.name,
            overwrite=overwrite,
            weights=self._song.weights,
        )
        heard = [name for name in names if amplitudes[name]]
        if len(heard) == 1 and amplitudes[heard[0]] == 1:
            return {"command": command, "file": f"{heard[0]}.{output.name}"}
        code = commands.mixing_code(self._folder, output.name, amplitudes)
        return {"command": command, "python": code}

    def save(self, choice: Choice, output: OutputFormat, *, stems: bool, overwrite: bool) -> None:
        view = _view(choice)
        renderer = self._song.fitted(view).renderer
        output.check_use(stems=False)
        if not self._folder.resolve().is_relative_to(self._out.resolve()):
            raise FileError(f"{self._folder} is a link out of {self._out}: give -o another folder.")
        if stems:
            work = partial(
                self._stems,
                Job(
                    recipe_of(view, self._song.search, self._song.weights),
                    self._excerpt,
                    output,
                    overwrite,
                ),
            )
        else:
            heard = _Heard(
                BlendRenderer(renderer, {"heard": choice.amplitudes(renderer.plan.outputs)})
            )
            work = partial(self._heard, Job(heard, self._excerpt, output, overwrite=False))
        with self._lock:
            if self._task and self._task.state == "running":
                raise NotYetError("Another save is under way: wait for it to finish.")
            self._task = Task(work)

    def close(self) -> None:
        if self._task:
            stop_all(self._task)

    def _stems(self, job: Job, progress: Progress) -> dict[str, list[str]]:
        result = run_track(Track.of(self._path, self._out), job, progress)
        return _saved(result.files, result.warnings)

    def _heard(self, job: Job, progress: Progress) -> dict[str, list[str]]:
        names = chain(["heard"], (f"heard-{number}" for number in count(2)))
        paths = (self._folder / f"{name}.{job.output.name}" for name in names)
        path = next(path for path in paths if not os.path.lexists(path))
        return _saved([path], run_to_file(self._path, path, job, progress).warnings)


def _view(choice: Choice) -> View:
    if choice.view is None:
        raise SettingsError("This is the original: draw a box or choose some stems first.")
    return choice.view


def _saved(files: Iterable[Path], warnings: Iterable[str]) -> dict[str, list[str]]:
    return {"files": [file.name for file in files], "warnings": list(map(for_the_page, warnings))}
