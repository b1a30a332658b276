"""What all the factorisations take, and their limits."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from unpan._base import limits
from unpan._base.checks import Backend, check_backend, check_int, check_threads
from unpan._base.errors import AudioError
from unpan._separation.masking import Mask, WienerMask, as_mask

MAX_MINUTES = 15
MAX_SEED = 2**32 - 1


@dataclass(frozen=True)
class NmfSettings:
    iterations: int
    mask: Mask
    seed: int
    backend: Backend
    threads: int | None

    @classmethod
    def of(
        cls,
        default_iterations: int,
        *,
        iterations: int | None = None,
        mask: str | Mask | None = None,
        seed: int | None = None,
        backend: str = "native",
        threads: int | None = None,
    ) -> "NmfSettings":
        iterations = default_iterations if iterations is None else iterations
        return cls(
            check_int("iterations", iterations, 1, limits.MAX_ITERATIONS),
            as_mask(mask) or WienerMask(),
            0 if seed is None else check_int("seed", seed, 0, MAX_SEED),
            check_backend(backend),
            check_threads(threads),
        )

    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    def to_json(self, method: str, **options: Any) -> dict[str, Any]:
        """What bears on the result, which the backend and the threads do not."""
        return {
            "method": {"name": method, **options, "iterations": self.iterations, "seed": self.seed},
            "mask": {"name": self.mask.name, **asdict(self.mask)},
        }


def check_length(samples: int, rate: int) -> None:
    if samples > MAX_MINUTES * 60 * rate:
        raise AudioError(
            f"A factorisation holds the whole recording in memory, and takes at most {MAX_MINUTES} "
            "minutes: pass a shorter part (on the command line, with --start and --duration)."
        )
