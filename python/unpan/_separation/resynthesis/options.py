"""The resyntheses that `separate` takes, with their options."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from unpan._base import limits
from unpan._base.arrays import Complexes, Doubles, Floats
from unpan._base.checks import Backend, check_choice, check_float, check_int
from unpan._separation.framing import Framing
from unpan._separation.resynthesis import griffin_lim, oscillators, peaks, tracks

_MAX_PEAKS = 1_000
_MAX_TRACK_FRAMES = 10_000


@dataclass(frozen=True)
class GriffinLim:
    """Rebuild each stem's phase by the Griffin-Lim algorithm (Griffin and Lim 1984).

    The `distances` of the `Separation` record the error after each iteration. The first iteration
    only inverts the starting phases.

    Args:
        iterations: how many to run. Each costs one STFT and one inverse STFT of the stem.
        start: the starting phases, "mixture" or "random". From random phases the waveform no longer
            lines up with the recording, so its SDR is meaningless.
        seed: the seed of the random phases.

    >>> import unpan
    >>> unpan.GriffinLim(start="random")
    GriffinLim(iterations=50, start='random', seed=0)
    """

    name: ClassVar[str] = "griffin-lim"

    iterations: int = 50
    start: Literal["mixture", "random"] = "mixture"
    seed: int = 0

    def __post_init__(self) -> None:
        vars(self).update(
            iterations=check_int("iterations", self.iterations, 1, limits.MAX_ITERATIONS),
            start=check_choice("start", self.start, ("mixture", "random")),
            seed=check_int("seed", self.seed, 0, 2**64 - 1),
        )

    def _resynthesise(
        self,
        spectrum: Complexes,
        framing: Framing,
        rate: int,
        length: int,
        backend: Backend,
        progress: Callable[[float], None],
    ) -> tuple[Floats, Doubles | None]:
        """One stem's (frames, bins) estimate as (length,) samples and (iterations,) distances."""
        if self.start == "random":
            spectrum = griffin_lim.with_random_phases(spectrum, self.seed)
        return griffin_lim.reconstruct(
            spectrum, framing, length, self.iterations, backend, progress
        )


@dataclass(frozen=True)
class Sinusoidal:
    """Rebuild each stem from its sustained partials, by sinusoidal modelling.

    This is the model of McAulay and Quatieri (1986). It removes brief leakage from other sources,
    but also drums, breath and consonants, so use it for pitched stems.

    Args:
        min_frames: partials shorter than this are dropped. Six frames last about 0.28 s at the
            default hop.
        max_peaks: the largest number of partials at one time. The strongest are kept.
        floor_db: peaks this far below the stem's strongest bin are ignored.
        max_glide: how fast a partial may change pitch, in semitones per second. One bin per frame
            is always allowed.

    >>> import unpan
    >>> unpan.Sinusoidal(min_frames=4)
    Sinusoidal(min_frames=4, max_peaks=100, floor_db=-70.0, max_glide=40.0)
    """

    name: ClassVar[str] = "sinusoidal"

    min_frames: int = 6
    max_peaks: int = 100
    floor_db: float = -70.0
    max_glide: float = 40.0

    def __post_init__(self) -> None:
        vars(self).update(
            min_frames=check_int("min_frames", self.min_frames, 1, _MAX_TRACK_FRAMES),
            max_peaks=check_int("max_peaks", self.max_peaks, 1, _MAX_PEAKS),
            floor_db=check_float("floor_db", self.floor_db, -200, 0),
            max_glide=check_float("max_glide", self.max_glide, 0, 1_000),
        )

    def _resynthesise(
        self,
        spectrum: Complexes,
        framing: Framing,
        rate: int,
        length: int,
        backend: Backend,
        progress: Callable[[float], None],
    ) -> tuple[Floats, Doubles | None]:
        """One stem's (frames, bins) estimate as (length,) samples; there are no distances."""
        if length == 0:
            return np.zeros(0, np.float32), None
        found = peaks.find(spectrum, framing.analysis_window, self.max_peaks, self.floor_db)
        successor = tracks.successors(
            found,
            semitones=self.max_glide * framing.hop / rate,
            bin_width=2 * np.pi / framing.fft_size,
        )
        lasting = np.flatnonzero(tracks.lengths(successor) >= self.min_frames)
        samples = oscillators.play(found, successor, lasting, len(spectrum), framing.hop)
        progress(1)
        # Play began one hop before the first frame's centre, which is half a frame before sample 0.
        return samples[framing.fft_size // 2 :][:length], None
