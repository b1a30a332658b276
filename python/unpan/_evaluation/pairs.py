"""True stems beside their estimates."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from unpan._base import limits
from unpan._base.arrays import Floats
from unpan._base.audio import as_array, as_float32, in_range
from unpan._base.errors import AudioError, SettingsError


@dataclass(frozen=True)
class Pairs:
    """Both arrays are (stems, samples, channels)."""

    names: tuple[str, ...]
    references: Floats
    estimates: Floats
    rate: int
    # Stems with no estimate. They get no scores, but still count as interference in the others.
    unpartnered: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def from_arrays(
    references: ArrayLike,
    estimates: ArrayLike,
    rate: int,
    names: Iterable[str] | None,
    channels_first: bool,
) -> Pairs:
    true = _as_stems(references, "references", channels_first)
    estimated = _as_stems(estimates, "estimates", channels_first)
    remedies = {
        "stems": "give one estimate for each reference, in the same order",
        "samples": "cut both to the same part of the recording",
        "channels": "compare stereo with stereo (result.stems) or mono with mono (result.mono)",
    }
    for (axis, remedy), one, other in zip(
        remedies.items(), true.shape, estimated.shape, strict=True
    ):
        if one != other:
            raise AudioError(
                f"The references and the estimates differ in {axis}, {one} against {other}: "
                f"{remedy}."
            )
    return Pairs(_as_names(names, len(true)), true, estimated, rate)


def _as_stems(values: ArrayLike, what: str, channels_first: bool) -> Floats:
    given = as_array(values, f"The {what}")
    stems = given.swapaxes(1, 2) if given.ndim == 3 and channels_first else given
    # Two dimensions that end in 2 are one stereo stem, not many stems of two samples.
    stems = stems[..., None] if stems.ndim == 2 and stems.shape[1] > 2 else stems
    if stems.ndim != 3 or stems.shape[2] > 2 or stems.size == 0:
        stereo = "(stems, 2, samples)" if channels_first else "(stems, samples, 2)"
        swapped = stems.ndim == 3 and stems.shape[1] == 2
        remedy = f"pass channels_first={not channels_first}" if swapped else "pass a list of stems"
        raise AudioError(
            f"The {what} must have the shape {stereo}, or (stems, samples) if mono, "
            f"not {given.shape}: {remedy}."
        )
    if len(stems) > max(stems.shape[1], limits.MAX_SOURCES):
        raise AudioError(
            f"The {what}, of shape {given.shape}, have more stems than samples: transpose them, "
            "so that the stems come first."
        )
    samples = as_float32(stems)
    if not in_range(samples):
        stem, sample, _ = np.unravel_index(np.abs(samples).argmax(), samples.shape)
        raise AudioError(
            f"The {what} hold NaN, infinity or a huge value in stem {stem}, at sample {sample}: "
            "repair it."
        )
    return samples


def _as_names(names: Iterable[str] | None, count: int) -> tuple[str, ...]:
    if names is None:
        return tuple(map(str, range(count)))
    listed = tuple(names) if isinstance(names, Iterable) and not isinstance(names, str) else ()
    if len(listed) != count or len({name for name in listed if isinstance(name, str)}) != count:
        raise SettingsError(f"names must be a list of {count} different names, not {names!r}.")
    return listed
