import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# For the training code, which is not installed. It comes last, so that an installed unpan wins.
sys.path.append(str(Path(__file__).resolve().parents[1] / "python"))

settings.register_profile(
    "quick",
    max_examples=100,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "files").is_dir():
        pytest.skip("no real recordings beside the checkout")
    return folder
