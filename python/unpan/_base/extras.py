"""Optional packages, imported on first use."""

import importlib
from typing import Any

from unpan._base.errors import MissingExtraError


def require(module: str, extra: str, purpose: str) -> Any:
    """Import `module`, or say that `purpose` needs the extra that provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs the '{extra}' extra ({error}): "
            f"install it with pip install 'unpan[{extra}]'."
        ) from error
