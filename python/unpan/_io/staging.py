"""Files get their names only once they are whole, and replace nothing unasked."""

import os
import secrets
import shutil
import time
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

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


def check_free(paths: Iterable[Path], *, overwrite: bool, source: Path | None = None) -> None:
    """Refuse to replace `source` at all, and anything else without `overwrite`."""
    for path in filter(os.path.lexists, paths):
        if is_same_file(path, source):
            raise FileError(f"{path} is the input, which is never replaced: write elsewhere.")
        if path.exists() and not path.is_file():
            raise FileError(f"{path} exists and is not a plain file: write elsewhere.")
        if not overwrite:
            raise FileError(f"{path} exists already: {REPLACE}.")


def is_same_file(path: Path, other: Path | None) -> bool:
    return other is not None and path.exists() and other.exists() and path.samefile(other)


@contextmanager
def staged_file(path: Path, *, overwrite: bool, source: Path | None = None) -> Iterator[Path]:
    """Give a temporary path, whose file becomes `path` if the block ends well."""
    with file_errors("write", path):
        check_free([path], overwrite=overwrite, source=source)
        target = Path(os.path.realpath(path))
        with staged_files(target.parent, [target.name], overwrite=overwrite) as (temporary,):
            yield temporary


@contextmanager
def staged_files(
    folder: Path, names: Sequence[str], *, overwrite: bool, obsolete: Iterable[Path] = ()
) -> Iterator[list[Path]]:
    """Give a temporary path for each name in `folder`; if the block ends well, move them in.

    A new folder appears at one stroke. In an old one the last name marks the set as finished:
    it goes first, with the `obsolete` files, and comes last. A temporary file that the block
    deletes leaves its name as it is.
    """
    stage = _name_stage(folder, names[-1])
    try:
        stage.mkdir()
        temporaries = [stage / f"{number}{_SUFFIX}" for number in range(len(names))]
        yield temporaries
        moves = {name: one for name, one in zip(names, temporaries, strict=True) if one.exists()}
        if not stage.is_dir():
            raise FileError(f"Another run has taken over {folder}: wait for it to finish.")
        # Or a loss of power could leave the names, with nothing behind them.
        for temporary in moves.values():
            sync(temporary)
        if not os.path.lexists(folder):
            for name, temporary in moves.items():
                _patiently(partial(temporary.rename, stage / name), folder / name)
            moves = {name: stage / name for name in moves}
            sync(stage)
            try:
                stage.rename(folder)
            except OSError:  # another track may have made the folder just now
                pass
            else:
                sync(folder.parent)
                return
        check_free((folder / name for name in moves), overwrite=overwrite)
        if overwrite and len(names) > 1:
            old = [folder / names[-1], *obsolete]
            _check_closed([*old, *(folder / name for name in moves)])
            for path in old:
                _patiently(partial(path.unlink, missing_ok=True), path)
        for name, temporary in moves.items():
            if name == names[-1]:
                sync(folder)
            _patiently(partial(temporary.replace, folder / name), folder / name)
        sync(folder)
    finally:
        _remove(stage)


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


def _name_stage(folder: Path, mark: str) -> Path:
    """For a hidden folder on the same file system, in place of any that a killed run left."""
    for place in (folder, *folder.parents):
        if place.exists() and not place.is_dir():
            raise FileError(f"{place} is a file, where a folder is needed: write elsewhere.")
    home = folder if folder.is_dir() else folder.parent
    home.mkdir(parents=True, exist_ok=True)
    prefix = f"{_PREFIX}{zlib.crc32(os.fsencode(f'{folder.name}/{mark}')):08x}-"
    for stale in home.glob(f"{prefix}*{_SUFFIX}"):
        shutil.rmtree(stale, ignore_errors=True)
    return home / f"{prefix}{secrets.token_hex(4)}{_SUFFIX}"
