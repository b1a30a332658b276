"""All the choices about a separation, checked once, and their form in JSON."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from unpan import _core
from unpan._base import limits
from unpan._base.checks import (
    Backend,
    check_backend,
    check_choice,
    check_int,
    check_rate,
    check_threads,
)
from unpan._base.errors import AudioError, SettingsError
from unpan._base.source import Source, in_a_room
from unpan._separation.framing import WINDOWS, Framing, check_fft_size
from unpan._separation.masking import MASKS, Mask, as_mask
from unpan._separation.methods import METHODS, Method, as_method
from unpan._separation.resynthesis.options import GriffinLim, Sinusoidal

Resynthesis = GriffinLim | Sinusoidal
RESYNTHESES: dict[str, Resynthesis | None] = {
    "mixture": None,
    GriffinLim.name: GriffinLim(),
    Sinusoidal.name: Sinusoidal(),
}


@dataclass(frozen=True, init=False)
class Settings:
    """The keyword arguments of `unpan.separate`, with names turned into objects."""

    method: Method
    mask: Mask | None
    resynthesis: Resynthesis | None  # None keeps the mixture's phases
    fft_size: int | None
    hop: int | None
    window: str | None
    backend: Backend
    threads: int | None

    def __init__(
        self,
        method: str | Method = "pairwise",
        mask: str | Mask | None = None,
        resynthesis: str | Resynthesis | None = "mixture",
        fft_size: int | None = None,
        hop: int | None = None,
        window: str | None = None,
        backend: str = "native",
        threads: int | None = None,
    ) -> None:
        if not (resynthesis is None or isinstance(resynthesis, Resynthesis)):
            resynthesis = RESYNTHESES[check_choice("resynthesis", resynthesis, RESYNTHESES)]
        vars(self).update(
            method=as_method(method),
            mask=as_mask(mask),
            resynthesis=resynthesis,
            fft_size=None if fft_size is None else check_fft_size(fft_size),
            hop=None if hop is None else check_int("hop", hop, 1, limits.MAX_FFT_SIZE),
            window=None if window is None else check_choice("window", window, WINDOWS),
            backend=check_backend(backend),
            threads=check_threads(threads),
        )

    def framing(self, rate: int) -> Framing:
        size = self.fft_size or _core.default_fft_size(check_rate(rate))
        return Framing.choose(size, self.hop, self.window)

    def suited_to(self, sources: Iterable[Source], rate: int) -> Settings:
        """With a room's longer frames, unless others were chosen."""
        if not in_a_room(sources):
            return self
        size = self.fft_size or _core.room_fft_size(check_rate(rate))
        return replace(self, fft_size=size, hop=self.hop or size // limits.ROOM_OVERLAP)

    def resolved(self, rate: int) -> Settings:
        """With the framing's defaults filled in."""
        framing = self.framing(rate)
        return replace(self, fft_size=framing.fft_size, hop=framing.hop, window=framing.window)

    def check_length(self, samples: int, rate: int) -> None:
        """Refuse more audio than an option that needs all of it at once can take."""
        if self.resynthesis is None:
            return
        framing = self.framing(rate)
        most = limits.MAX_RESYNTHESIS_POINTS * framing.hop // framing.fft_size
        if samples > most:
            raise AudioError(
                f"{self.resynthesis.name} resynthesis holds the whole recording in memory, and "
                f"takes at most {most // rate} s at this rate and hop, not {samples // rate} s: "
                "pass an excerpt, or keep the mixture's phases."
            )

    def to_json(self) -> dict[str, Any]:
        """What bears on the result, which the backend and the threads do not."""
        return {
            "method": _described(self.method),
            "mask": self.mask and _described(self.mask),
            "resynthesis": _described(self.resynthesis)
            if self.resynthesis
            else {"name": "mixture"},
            "fft_size": self.fft_size,
            "hop": self.hop,
            "window": self.window,
        }

    def file_digests(self) -> dict[str, str]:
        """For a job's fingerprint, as a file may change while its name stays."""
        return self.method._file_digests()

    @classmethod
    def from_json(cls, stored: object) -> Settings:
        """The inverse of `to_json`. Keys may be missing, and a name may stand for an object."""
        if not isinstance(stored, dict):
            raise SettingsError(f"The settings must be an object with named keys, not {stored!r}.")
        _refuse_unknown(stored, list(cls().to_json()), "the settings")
        choices: dict[str, Mapping[str, Any]] = {
            "method": {name: method() for name, method in METHODS.items()},
            "mask": {**MASKS, "none": None},
            "resynthesis": RESYNTHESES,
        }
        return cls(
            **{
                key: _restored(key, value, choices[key]) if key in choices else value
                for key, value in stored.items()
                if value is not None
            }
        )


def _described(choice: Method | Mask | Resynthesis) -> dict[str, Any]:
    return {"name": choice.name, **asdict(choice)}


def _restored(what: str, stored: object, defaults: Mapping[str, Any]) -> Any:
    options = dict(stored) if isinstance(stored, dict) else {"name": stored}
    name = options.pop("name", None)
    name = check_choice(what, name.lower() if isinstance(name, str) else name, defaults)
    default = defaults[name]
    known = [option.name for option in fields(default) if option.name != "name"] if default else []
    _refuse_unknown(options, known, f"the {what} {name!r}")
    return default and replace(default, **options)


def _refuse_unknown(given: Mapping[str, object], known: list[str], where: str) -> None:
    for key in given:
        if key not in known:
            remedy = f"use {', '.join(known)}" if known else "it has no options"
            raise SettingsError(f"There is no {key!r} in {where}: {remedy}.")
