"""A Dask cluster as an executor."""

import pickle
import platform
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from unpan import _core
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


def task_for(executor: Executor, work: Callable[[], Any]) -> Callable[[], Any]:
    """`work`, in a form that fails with the cause on a Dask worker that cannot load it.

    Dask retries for ever a task that it cannot unpickle. A nested function travels as code, so
    this one arrives whatever is installed, and the scheduler needs no unpan either.
    """
    if not type(executor).__module__.startswith("distributed."):
        return work
    pickled, wanted = pickle.dumps(work), f"unpan=={_core.__version__}"

    def task() -> Any:
        try:
            loaded = pickle.loads(pickled)
        except (ImportError, AttributeError) as error:
            raise ImportError(
                f"The worker on {platform.node()} lacks unpan, or has another version ({error}): "
                f"run pip install '{wanted}' on every worker."
            ) from None
        return loaded()

    return task
