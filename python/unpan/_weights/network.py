"""A network of `split` that is ready to run."""

import os
from dataclasses import dataclass
from functools import lru_cache

from unpan import _core
from unpan._weights.file import WeightsFile
from unpan._weights.split import Weights


@dataclass(frozen=True)
class Network:
    file: WeightsFile

    @classmethod
    def read(cls, path: str | os.PathLike[str] | None) -> "Network":
        """The built-in one for None."""
        return cls(WeightsFile.read("split", path))

    @property
    def native(self) -> _core.SplitWeights:
        return _parse(self.file.own) if self.file.own else _core.SplitWeights()

    @property
    def kinds(self) -> tuple[str, ...]:
        """The names of the kinds of sound that it tells apart."""
        return tuple(self.native.kinds)

    @property
    def weights(self) -> Weights:
        return Weights.decode(self.file.arrays)


_parse = lru_cache(maxsize=2)(_core.SplitWeights)
