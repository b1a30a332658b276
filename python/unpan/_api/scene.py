"""The public form of a scene."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, SupportsIndex, cast, overload

from unpan._analysis import scene as fitted
from unpan._analysis.scene import SourceList
from unpan._base import limits
from unpan._base.alignment import Alignment, check_offset
from unpan._base.checks import check_flag, check_float
from unpan._base.source import AnySource, Source, SourceLike, as_sources


class Scene(SourceList[AnySource]):
    """All that `locate` finds in a recording: a list of its sources, and what holds for them all.

    Pass it to `separate`, the file functions or `Stream` in place of a list of pans. They then
    undo its offset and polarity, and restore both in the stems. You can edit it as any list. A
    slice or a copy is a `Scene` too, but ``list(scene)`` has only the sources.

    Args:
        sources: pans or `Source` objects, as they are once offset and polarity are undone.
        offset: the samples by which the whole right channel lags.
        inverted: whether the right channel's polarity is inverted.
        diffuse: from 0, for dry sources, to 1 for a recording that is all reverb and wide sounds.
            The higher it is, the more "pairwise" and "learned" rely on a soft mask.

    >>> import unpan
    >>> scene = unpan.Scene(["L60", "C"], inverted=True)
    >>> [source.label for source in scene], scene.offset, scene.inverted
    (['L60', 'C'], 0.0, True)
    """

    def __init__(
        self,
        sources: Iterable[SourceLike] = (),
        *,
        offset: float = 0.0,
        inverted: bool = False,
        diffuse: float = 0.0,
    ) -> None:
        is_empty = isinstance(sources, list | tuple) and not sources  # as that of silence is
        super().__init__(cast(list[AnySource], [] if is_empty else as_sources(sources)))
        alignment = Alignment(
            check_offset(offset, limits.MAX_RATE) or 0.0, check_flag("inverted", inverted)
        )
        self._rest = fitted.Scene((), alignment, diffuse=check_float("diffuse", diffuse, 0, 1))

    @property
    def offset(self) -> float:
        """The samples by which the whole right channel lags."""
        return self._rest.alignment.offset

    @property
    def inverted(self) -> bool:
        """Whether the right channel's polarity is inverted."""
        return self._rest.alignment.inverted

    @property
    def diffuse(self) -> float:
        """From 0 to 1: how far the sound is from dry sources."""
        return self._rest.diffuse

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write it as a sources.json, which `load` and ``unpan separate --sources`` read.

        Args:
            path: the file to write.
            overwrite: replace the file if it exists.

        >>> import tempfile, unpan
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     unpan.Scene(["L60", "C"], offset=5).save(f"{folder}/sources.json")
        ...     unpan.Scene.load(f"{folder}/sources.json").offset
        5.0
        """
        # Loaded here, so that work on arrays never waits for libsndfile.
        from unpan._io.paths import as_path
        from unpan._jobs import scene_file

        scene_file.save(self._frozen(), as_path(path), overwrite=overwrite)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Scene[Source]:
        """Read the scene in a sources.json. Any settings in the file are not part of it.

        Args:
            path: a file from `save`, from ``unpan locate --json``, or from a folder of stems.

        >>> import pathlib, tempfile, unpan
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "sources.json")
        ...     _ = path.write_text('{"sources": ["L60"]}')
        ...     unpan.Scene.load(path)
        Scene([Source(pan=-0.6, delay=0.0, name=None)])
        """
        from unpan._io.paths import as_path
        from unpan._jobs import manifest

        return as_public(manifest.read(as_path(path)).scene)

    def copy(self) -> Scene[AnySource]:
        return self[:]

    @overload
    def __getitem__(self, index: SupportsIndex) -> AnySource: ...
    @overload
    def __getitem__(self, index: slice) -> Scene[AnySource]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> AnySource | Scene[AnySource]:
        if not isinstance(index, slice):
            return super().__getitem__(index)
        part = as_public(self._rest)
        part[:] = super().__getitem__(index)
        return part

    def __repr__(self) -> str:
        shown = {"offset": self.offset, "inverted": self.inverted, "diffuse": self.diffuse}
        rest = "".join(f", {key}={value}" for key, value in shown.items() if value)
        return f"Scene({super().__repr__()}{rest})"


def as_public(scene: fitted.Scene) -> Scene[Any]:
    public: Scene[Source] = Scene()
    public[:], public._rest = scene.sources, scene
    return public
