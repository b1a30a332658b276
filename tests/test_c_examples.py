"""The C examples, on an install: set UNPAN_FILTER to the built filter, and PKG_CONFIG_PATH."""

import os
import subprocess

import numpy as np
import pytest

import unpan
from manual import code_blocks
from signals import RATE, agreement, scene
from test_offset import transferred
from test_scene import reverberant

FILTER = os.environ.get("UNPAN_FILTER", "")
PANS = [-0.6, 0, 0.6]

pytestmark = pytest.mark.skipif(not FILTER, reason="UNPAN_FILTER is not set")


def run_filter(raw, method, keep=1):
    command = [FILTER, *map(str, [RATE, method, keep, *PANS])]
    return subprocess.run(command, input=raw, capture_output=True, timeout=60, check=False)


@pytest.mark.parametrize("method", ["pairwise", "learned", "redress", "adress", "sigmoid"])
@pytest.mark.parametrize("length", [100, 9001])
def test_the_filter_equals_separate(method, length):
    audio, _ = scene(PANS, length)
    stem = np.frombuffer(run_filter(audio.tobytes(), method).stdout, np.float32).reshape(-1, 2)
    assert agreement(unpan.separate(audio, RATE, PANS, method=method).stems[1], stem) > 120


@pytest.mark.parametrize(
    ("raw", "method", "status", "cause"),
    [
        (b"", "magic", 2, b"magic"),
        (np.float32([0, np.nan]).tobytes(), "pairwise", 1, b"NaN"),
        (bytes(12), "pairwise", 1, b"mid-sample"),
    ],
)
def test_the_filter_says_what_is_wrong(raw, method, status, cause):
    run = run_filter(raw, method)
    assert run.returncode == status
    assert cause in run.stderr


@pytest.mark.parametrize(
    "audio",
    [transferred(0, -1)[0], transferred(-20.5)[0], reverberant(), np.ones((99, 2))],
    ids=["inverted", "early", "with sides", "whole"],
)
@pytest.mark.filterwarnings("ignore::unpan.UnpanWarning")
def test_a_scene_gives_the_stems_of_separate(audio, tmp_path):
    audio.astype(np.float32).tofile(tmp_path / "in")
    program = FILTER.replace("unpan_filter", "unpan_stems")
    subprocess.run([program, "16000", tmp_path / "in", tmp_path / "out"], check=True)
    stems = np.fromfile(tmp_path / "out", np.float32).reshape(-1, *audio.shape)
    assert np.array_equal(stems, unpan.separate(audio, 16000).stems)


def test_the_readme_example_runs(tmp_path):
    (example,) = code_blocks("README.md", "c")
    (tmp_path / "example.c").write_text(
        "#include <unpan/unpan.h>\n"
        "float input[256], one[256] = {1}, two[256], *stems[] = {one, two};\n"
        f"int main(void) {{ size_t length = 128; {example} return one[0] != 0; }}\n"
    )
    build = "cc -std=c99 -Wall -Werror example.c $(pkg-config --cflags --libs unpan)"
    run = 'LD_LIBRARY_PATH="$(pkg-config --variable=libdir unpan)" ./a.out'
    assert subprocess.call(f"{build} && {run}", shell=True, cwd=tmp_path) == 0
