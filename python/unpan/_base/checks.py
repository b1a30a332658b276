"""Checks of plain arguments: each returns the value in its usual type, or says what would do."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any, cast, get_args

from unpan import _core
from unpan._base import limits
from unpan._base.choices import Backend as Backend
from unpan._base.errors import SettingsError


def check_int(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise SettingsError(f"{name} must be a whole number from {low} to {high}, not {value!r}.")


def check_float(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if low <= number <= high and math.isfinite(number):
            return number
    raise SettingsError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}.")


def check_flag(name: str, value: object) -> bool:
    if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):  # NumPy's too
        return bool(value)
    raise SettingsError(f"{name} must be True or False, not {value!r}.")


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    if isinstance(value, type):
        raise SettingsError(f"{name} must be a name or an object: write {value.__name__}().")
    listed = ", ".join(repr(choice) for choice in choices)
    raise SettingsError(f"{name} must be one of {listed}, not {value!r}.")


def check_option(name: str, value: object) -> float | str:
    """A method's option, by its row in the core's table."""
    spec = _core.find_option(name)
    if spec.choices:
        return check_choice(name, value, spec.choices)
    if spec.whole:
        return check_int(name, value, int(spec.low), int(spec.high))
    return check_float(name, value, spec.low, spec.high)


def default_of(option: str) -> Any:
    spec = _core.find_option(option)
    number = int(spec.default) if spec.default.is_integer() else spec.default
    return spec.choices[int(number)] if spec.choices else number


def check_threads(threads: object) -> int | None:
    return None if threads is None else check_int("threads", threads, 1, limits.MAX_THREADS)


def check_backend(backend: object) -> Backend:
    return cast(Backend, check_choice("backend", backend, get_args(Backend)))


def check_rate(rate: object) -> int:
    if isinstance(rate, Real) and float(rate).is_integer():
        rate = int(float(rate))
    return check_int("The sample rate in Hz", rate, limits.MIN_RATE, limits.MAX_RATE)
