"""A network that is ready to run: the built-in one, or one from a weights file."""

import hashlib
import os
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from importlib import resources
from pathlib import Path

from unpan import _core
from unpan._base import limits
from unpan._base.errors import FileError, SettingsError
from unpan._weights.split import Weights
from unpan._weights.split_layout import KINDS


@dataclass(frozen=True)
class Network:
    """It holds the file's bytes, so that a worker on another machine needs no such file."""

    data: bytes | None = field(default=None, repr=False)  # None for the built-in one

    @classmethod
    def read(cls, path: str | os.PathLike[str] | None) -> "Network":
        """Refuse a file that the core does not accept, with the cause."""
        if path is None:
            return cls()
        if not isinstance(path, str | os.PathLike):
            raise SettingsError(f"weights must be the path of a file, not {type(path).__name__}.")
        name = os.fspath(path)
        try:
            with Path(name).open("rb") as file:
                data = file.read(limits.MAX_WEIGHTS_BYTES + 1)
            _parse(data)
        except SettingsError as fault:
            raise SettingsError(str(fault).replace("The weights file", name, 1)) from None
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise FileError(f"Cannot read the weights {name} ({cause}): check the path.") from error
        return cls(data)

    @property
    def native(self) -> _core.SplitWeights:
        return _parse(self.data) if self.data else _core.SplitWeights()

    @property
    def kinds(self) -> tuple[str, ...]:
        """The names of the kinds of sound that it tells apart."""
        return KINDS

    @cached_property
    def weights(self) -> Weights:
        return Weights.decode(self.data or _builtin())

    @property
    def digest(self) -> str:
        """Tells networks apart, also the built-in ones of two releases."""
        return _digest(self.data or _builtin())


@cache
def _builtin() -> bytes:
    return resources.files(__package__).joinpath("split.weights").read_bytes()


@lru_cache(maxsize=2)
def _parse(data: bytes) -> _core.SplitWeights:
    return _core.SplitWeights(data)


@lru_cache(maxsize=2)
def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
