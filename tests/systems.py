"""What a test may not take for granted on Windows."""

import os

import pytest

ON_WINDOWS = os.name == "nt"


def not_on_windows(reason):
    return pytest.mark.skipif(ON_WINDOWS, reason=f"Windows {reason}")


any_name = not_on_windows("refuses such a name")
signals = not_on_windows("has no signals or resource limits")


def link(path, target):
    """A symbolic link. Windows may refuse to make one, and Wine only pretends to."""
    try:
        path.symlink_to(target)
    except OSError:
        if not ON_WINDOWS:
            raise
    if not path.is_symlink():
        pytest.skip("no symbolic links here")
    return path
