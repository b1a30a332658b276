"""Getting written bytes onto the disk."""

import errno
import os
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from unpan._base import system

_SYNC_BYTES = 2**23


def sync(path: Path) -> None:
    """Wait until a file's bytes, or a folder's names, are on the disk."""
    try:
        descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    except PermissionError:  # a folder that may only be written to, or any folder on Windows
        return
    try:
        _flush(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some file systems have no such thing
            raise
    finally:
        os.close(descriptor)


def _flush(descriptor: int) -> None:
    """On macOS, fsync leaves the bytes in the drive's cache."""
    if not system.IS_WINDOWS:
        import fcntl

        with suppress(AttributeError, OSError):  # other systems, and some file systems, lack it
            fcntl.fcntl(descriptor, getattr(fcntl, "F_FULLFSYNC"))  # noqa: B009
            return
    os.fsync(descriptor)


class Syncer:
    """Syncs a growing file in the background, so that its last sync has little to wait for."""

    def __init__(self, path: Path) -> None:
        self._path, self._synced = path, 0
        self._running: tuple[ThreadPoolExecutor, Future[None]] | None = None

    def catch_up(self) -> None:
        """Start a sync if enough is new and none is under way. Raises an earlier one's error."""
        size = self._path.stat().st_size
        if size - self._synced >= _SYNC_BYTES and (not self._running or self._running[1].done()):
            self.wait()
            pool = ThreadPoolExecutor(1, "unpan")
            self._running, self._synced = (pool, pool.submit(sync, self._path)), size

    def wait(self) -> None:
        """The system reports a failed write to one sync only, so its error must not be lost."""
        if self._running:
            (pool, result), self._running = self._running, None
            pool.shutdown()
            result.result()
