"""How long work speaks to its caller."""

import sys
import warnings
from collections.abc import Callable

from unpan._base.errors import UnpanError, UnpanWarning
from unpan._base.text import visible

# Called often, with the stage's name and the part of it that is done. It may raise, to stop.
Progress = Callable[[str, float], None]
Warn = Callable[[str], None]
# The stage that takes most of a track's time.
SEPARATING = "Separating"


def no_progress(stage: str, done: float) -> None:
    """The `Progress` of a caller who does not watch."""


def warn_caller(message: str) -> None:
    """Warn at the line that called into the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("unpan."):
        frame, level = frame.f_back, level + 1
    warnings.warn(visible(message), UnpanWarning, stacklevel=level)


def is_refused_thread(error: BaseException) -> bool:
    return isinstance(error, RuntimeError) and "can't start new thread" in str(error)


def describe(error: BaseException) -> str:
    """Any error as one sentence."""
    if isinstance(error, UnpanError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out: close other programs, or work on a shorter part."
    if is_refused_thread(error):
        return (
            "The system refused another thread, for want of memory or by a limit on processes: "
            "pass --threads 1 and leave -j out."
        )
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}: {error.filename}." if error.filename else f"{error.strerror}."
    return f"Unexpected {type(error).__name__}: {error}"
