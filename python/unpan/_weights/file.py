"""Loading the weights of either network: the built-in ones, or a file's."""

import hashlib
import os
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib import resources
from pathlib import Path
from typing import Literal

from unpan import _core
from unpan._base import limits
from unpan._base.errors import FileError, SettingsError
from unpan._weights.container import Arrays

Network = Literal["learned", "split"]


@dataclass(frozen=True)
class WeightsFile:
    """It holds the file's bytes, so that a worker on another machine needs no such file."""

    network: Network
    own: bytes | None = field(default=None, repr=False)  # None for the built-in weights

    @classmethod
    def read(cls, network: Network, path: str | os.PathLike[str] | None) -> "WeightsFile":
        """Refuse a file that the core does not accept, with the cause."""
        if path is None:
            return cls(network)
        if not isinstance(path, str | os.PathLike):
            raise SettingsError(f"weights must be the path of a file, not {type(path).__name__}.")
        name = os.fspath(path)
        try:
            with Path(name).open("rb") as file:
                data = file.read(limits.MAX_WEIGHTS_BYTES + 1)
            _arrays(data, network)
        except SettingsError as fault:
            raise SettingsError(str(fault).replace("The weights file", name, 1)) from None
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise FileError(f"Cannot read the weights {name} ({cause}): check the path.") from error
        return cls(network, data)

    @property
    def data(self) -> bytes:
        return self.own or _builtin(self.network)

    @property
    def arrays(self) -> Arrays:
        """By name, whatever the file's version, which is under "version"."""
        return _arrays(self.data, self.network)

    @property
    def digest(self) -> str:
        """Tells networks apart, also the built-in ones of two releases."""
        return _digest(self.data)


@cache
def _builtin(network: Network) -> bytes:
    return resources.files(__package__).joinpath(f"{network}.weights").read_bytes()


_arrays = lru_cache(maxsize=2)(_core.read_weights)


@lru_cache(maxsize=2)
def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
