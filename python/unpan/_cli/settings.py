"""The flags that choose how to separate, and how they combine with a sources.json."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from unpan._base.errors import SettingsError
from unpan._cli.options import together

if TYPE_CHECKING:
    from unpan._separation.settings import Settings

_CHOICES = ("method", "mask", "resynthesis")

set_option = click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="OPTION=VALUE",
    help="Set an option of the method, mask or resynthesis, such as steps=200. If two of them have "
    "the option, say which: resynthesis.iterations=20. May be repeated.",
)
# Gives `backend` and `threads`.
engine_options = together(
    click.option(
        "--backend",
        type=click.Choice(["native", "numpy"]),
        default="native",
        help="The C++ core, or the slower NumPy reference implementation.  [default: native]",
    ),
    click.option(
        "--threads",
        type=int,
        metavar="N",
        help="Threads for each track.  [default: one per core, or 1 when tracks run in parallel]",
    ),
)
# Gives the arguments of `choose_settings`. The names are spelt out so that help needs no NumPy.
settings_options = together(
    click.option(
        "--method",
        metavar="NAME",
        help="The separation method: pairwise (the fast default), learned (the best quality), "
        "adress, redress, sigmoid, duet, d-adress, d-redress-cancel or d-redress-complex.",
    ),
    click.option(
        "--mask",
        metavar="NAME",
        help="Make the stems by masking the mix: binary, wiener, kl, is, or none (the default).",
    ),
    click.option(
        "--resynthesis",
        metavar="NAME",
        help="How the stems get their phase: mixture (the default), griffin-lim or sinusoidal.",
    ),
    set_option,
    click.option(
        "--fft-size",
        type=int,
        metavar="N",
        help="The STFT frame length in samples.  [default: 4096 at 44.1 kHz]",
    ),
    click.option(
        "--hop",
        type=int,
        metavar="N",
        help="The samples from one frame to the next.  [default: half a frame]",
    ),
    click.option(
        "--window", metavar="NAME", help="The STFT window: sine (the default), hann or hamming."
    ),
    engine_options,
)


def choose_settings(
    restored: Settings | None = None,
    *,
    assignments: Sequence[str],
    backend: str,
    threads: int | None,
    **flags: str | int | None,
) -> Settings:
    """Lay the flags that were given over the restored settings, or over the defaults."""
    from dataclasses import replace

    from unpan._separation.settings import Settings

    chosen = (restored or Settings()).to_json()
    if flags.get("fft_size") not in (None, chosen["fft_size"]):
        chosen["hop"] = None  # it suited the other size
    for key, flag in flags.items():
        flag = flag.lower() if isinstance(flag, str) else flag
        # Naming the restored method again keeps its options.
        if flag is not None and not (
            key in _CHOICES and chosen[key] and chosen[key]["name"] == flag
        ):
            chosen[key] = None if (key, flag) == ("mask", "none") else flag
    chosen = Settings.from_json(chosen).to_json()
    for assignment in assignments:
        _assign(chosen, assignment)
    return replace(Settings.from_json(chosen), backend=backend, threads=threads)  # type: ignore[arg-type]


def _assign(chosen: dict[str, Any], assignment: str) -> None:
    target, equals, text = assignment.partition("=")
    if not equals:
        raise SettingsError(f"--set takes OPTION=VALUE, such as steps=200, not {assignment!r}.")
    target = target.strip().replace("-", "_")
    offered = [(key, name) for key in _CHOICES for name in chosen[key] or () if name != "name"]
    fitting = [(key, name) for key, name in offered if target in (name, f"{key}.{name}")]
    if len(fitting) != 1:
        listed = ", ".join(f"{key}.{name}" for key, name in fitting or offered)
        used = " with ".join(chosen[key]["name"] for key in _CHOICES if chosen[key])
        raise SettingsError(
            f"--set {target} is ambiguous: use one of {listed}."
            if fitting
            else f"There is no option {target!r} for {used}: "
            + (f"use one of {listed}." if listed else "choose a --method or --mask that has it.")
        )
    key, name = fitting[0]
    chosen[key][name] = _number_or_text(text.strip())


def _number_or_text(text: str) -> float | str:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return text
