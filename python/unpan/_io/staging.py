"""Files get their names only once they are whole, and replace nothing unasked."""

import os
import secrets
import shutil
import time
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePath

from unpan._base import system
from unpan._base.errors import FileError
from unpan._io.paths import file_errors
from unpan._io.syncing import sync

REPLACE = "write elsewhere, or replace it with --overwrite (in Python, overwrite=True)"
_PREFIX, _SUFFIX = ".unpan-", ".part"
# Seconds between attempts at a file that is open elsewhere. A virus scanner opens each new one.
_PAUSES = (0.02, 0.1, 0.3, 0.6)


def is_unfinished(name: str) -> bool:
    return name.startswith(_PREFIX) and name.endswith(_SUFFIX)


def check_free(paths: Iterable[Path], *, overwrite: bool, inputs: Collection[Path] = ()) -> None:
    """Refuse to replace any of `inputs` at all, and anything else without `overwrite`."""
    for path in filter(os.path.lexists, paths):
        if is_among(path, inputs):
            raise FileError(f"{path} is the input, which is never replaced: write elsewhere.")
        if path.exists() and not path.is_file():
            raise FileError(f"{path} exists and is not a plain file: write elsewhere.")
        if not overwrite:
            raise FileError(f"{path} exists already: {REPLACE}.")


def is_among(path: Path, others: Iterable[Path]) -> bool:
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


@contextmanager
def staged_file(path: Path, *, overwrite: bool, inputs: Collection[Path] = ()) -> Iterator[Path]:
    """Give a temporary path, whose file becomes `path` if the block ends well."""
    with file_errors("write", path):
        check_free([path], overwrite=overwrite, inputs=inputs)
        target = Path(os.path.realpath(path))
        with staged_files(target.parent, [target.name], overwrite=overwrite) as (temporary,):
            yield temporary


@contextmanager
def staged_files(
    folder: Path, names: Sequence[str], *, overwrite: bool, obsolete: Iterable[Path] = ()
) -> Iterator[list[Path]]:
    """Give a temporary path for each name under `folder`; if the block ends well, move them in.

    A new folder appears at one stroke. In an old one the last name marks the set as finished:
    it goes first, with the `obsolete` files, and comes last. A temporary file that the block
    deletes leaves its name as it is.
    """
    with _stage(folder, names[-1]) as stage:
        temporaries = [stage / f"{number}{_SUFFIX}" for number in range(len(names))]
        yield temporaries
        moves = {name: one for name, one in zip(names, temporaries, strict=True) if one.exists()}
        stage.stat()  # they may be missing because all of it has gone
        # Or a loss of power could leave the names, with nothing behind them.
        for temporary in moves.values():
            sync(temporary)
        if not os.path.lexists(folder):
            _move(moves, stage)
            moves = {name: stage / name for name in moves}
            try:
                stage.rename(folder)
            except OSError:  # another track may have made the folder just now
                pass
            else:
                sync(folder.parent)
                return
        if not overwrite and (taken := [name for name in moves if os.path.lexists(folder / name)]):
            raise FileError(
                f"Another run wrote {folder / taken[0]} while this one was working, and its files "
                "are kept: run only one job on a track at a time."
            )
        check_free((folder / name for name in moves), overwrite=True)
        if overwrite and len(names) > 1:
            old = [folder / names[-1], *obsolete]
            _check_closed([*old, *(folder / name for name in moves)])
            for path in old:
                _patiently(partial(path.unlink, missing_ok=True), path)
        last = {name: moves.pop(name) for name in names[-1:] if name in moves}
        _move(moves, folder)
        _move(last, folder)


def remove_abandoned(folder: Path, mark: str) -> None:
    """The hidden folders that killed runs left, of the set whose last name is `mark`."""
    for home in (folder, folder.parent):
        for stage in home.glob(f"{_prefix(folder, mark)}*{_SUFFIX}"):
            with _locked(stage) as is_abandoned:
                if is_abandoned:
                    shutil.rmtree(stage, ignore_errors=True)


def _move(files: dict[str, Path], folder: Path) -> None:
    for name, file in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        _patiently(partial(file.replace, folder / name), folder / name)
    for changed in {folder / parent for name in files for parent in PurePath(name).parents}:
        sync(changed)


def _patiently(change: Callable[[], object], path: Path) -> None:
    """Windows does not rename, replace or delete a file while it is open."""
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        try:
            change()
            return
        except PermissionError:
            if not system.IS_WINDOWS:
                raise
    raise FileError(
        f"Cannot replace {path}, which is open in another program or read-only: close it there, "
        "or write elsewhere."
    )


def _check_closed(paths: Iterable[Path]) -> None:
    """Before any old file goes, lest one that a player holds leave the set half replaced."""
    for path in filter(Path.exists, paths) if system.IS_WINDOWS else ():
        _patiently(partial(path.replace, path), path)  # no change, but it needs the same right


def _remove(stage: Path) -> None:
    """Ctrl-C waits until the folder has gone."""
    interrupt = None
    while True:
        try:
            shutil.rmtree(stage, ignore_errors=True)
            break
        except KeyboardInterrupt as error:
            interrupt = error
    if interrupt:
        raise interrupt


@contextmanager
def _stage(folder: Path, mark: str) -> Iterator[Path]:
    """A hidden folder on the same file system, in place of any that a killed run left."""
    for place in (folder, *folder.parents):
        if place.exists() and not place.is_dir():
            raise FileError(f"{place} is a file, where a folder is needed: write elsewhere.")
    home = folder if folder.is_dir() else folder.parent
    home.mkdir(parents=True, exist_ok=True)
    remove_abandoned(folder, mark)
    stage = home / f"{_prefix(folder, mark)}{secrets.token_hex(4)}{_SUFFIX}"
    try:
        stage.mkdir()
        with _locked(stage):
            yield stage
    except FileNotFoundError as error:
        if stage.is_dir():
            raise
        raise FileError(
            f"Another run has taken over {folder}, or its hidden folder was deleted: run only one "
            "job on a track at a time."
        ) from error
    finally:
        _remove(stage)


def _prefix(folder: Path, mark: str) -> str:
    return f"{_PREFIX}{zlib.crc32(os.fsencode(f'{folder.name}/{mark}')):08x}-"


@contextmanager
def _locked(stage: Path) -> Iterator[bool]:
    """False if a living run holds it. Where a folder cannot be locked, the later run takes over."""
    is_ours = True
    with ExitStack() as stack:
        if not system.IS_WINDOWS:
            import fcntl

            try:
                stack.callback(os.close, descriptor := os.open(stage, os.O_RDONLY))
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                is_ours = not isinstance(error, BlockingIOError)
        yield is_ours
