"""A Dask cluster as an executor."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from unpan._base.errors import FileError, SettingsError
from unpan._base.extras import require
from unpan._base.reports import Warn

_CONNECT_SECONDS = 10


@contextmanager
def cluster_executor(address: str, warn: Warn) -> Iterator[Executor]:
    """Dask gives the tracks of a worker that dies to the others."""
    distributed = require("distributed", "cluster", "Running on a cluster")
    try:
        # Checked first, since a client that fails on its address hangs as it closes.
        distributed.comm.resolve_address(address)
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise SettingsError(
            f"{address!r} is not a scheduler's address: give one such as tcp://host:8786."
        ) from error
    except OSError as error:
        raise FileError(
            f"No Dask scheduler answers at {address}: start one, or check the address."
        ) from error
    with client:
        if not client.nthreads():
            warn(f"The scheduler at {address} has no workers yet; the tracks wait for one.")
        yield client.get_executor(pure=False)
