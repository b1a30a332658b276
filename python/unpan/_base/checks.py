"""Checks of plain arguments: each returns the value in its usual type, or says what would do."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Literal, cast

from unpan._base import limits
from unpan._base.errors import SettingsError

Backend = Literal["native", "numpy"]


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


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    if isinstance(value, type):
        raise SettingsError(f"{name} must be a name or an object: write {value.__name__}().")
    listed = ", ".join(repr(choice) for choice in choices)
    raise SettingsError(f"{name} must be one of {listed}, not {value!r}.")


def check_backend(backend: object) -> Backend:
    return cast(Backend, check_choice("backend", backend, ("native", "numpy")))


def check_rate(rate: object) -> int:
    if isinstance(rate, Real) and float(rate).is_integer():
        rate = int(float(rate))
    return check_int("The sample rate in Hz", rate, limits.MIN_RATE, limits.MAX_RATE)
