import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import unpan
from recordings import save
from unpan._separation.renderer import BlockRenderer, StemPlan
from unpan._separation.split import SplitRecipe

# For the training code, which is not installed. It comes last, so that an installed unpan wins.
sys.path.append(str(Path(__file__).resolve().parents[1] / "python"))

pytest.register_assert_rewrite("listening")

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


@pytest.fixture
def all_is_vocals(monkeypatch):
    """Stands in for the network, which would not take tones for singers."""

    class AllVocals(BlockRenderer):
        backend, threads, before, after = "native", 1, 1, 1

        def __init__(self, groups, rate):
            self.plan = StemPlan(rate, tuple(groups), None, unpan.Scene()._frozen(), {})

        def fill(self, audio, first, last, stems, origin):
            stems[:, first - origin : last - origin] = 0
            stems[0, first - origin : last - origin] = audio[first:last]

    monkeypatch.setattr(SplitRecipe, "_by_kind", lambda _, groups, rate: AllVocals(groups, rate))


@pytest.fixture
def beside_a_song(tmp_path, monkeypatch):
    monkeypatch.chdir(save(tmp_path / "song.flac").parent)
