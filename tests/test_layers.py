"""The check that holds the core's folders to their layers."""

import subprocess
import sys

import pytest

from manual import ROOT


def check(folder):
    command = [sys.executable, ROOT / ".ci/layers.py", folder]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_core_keeps_to_its_layers():
    assert check(ROOT / "cpp/src").stderr == ""


@pytest.mark.parametrize(
    ("name", "header", "passes"),
    [
        ("engine/a.cpp", '"dsp/fft.hpp"', True),
        ("c_api/a.cpp", '"unpan/unpan.h"', True),
        ("dsp/a.hpp", '"engine/engine.hpp"', False),
        ("engine/a.cpp", '"locate/locator.hpp"', False),
        ("dsp/a.cpp", '"../engine/engine.hpp"', False),
        ("mixer/a.cpp", "<unpan/unpan.h>", False),
        ("scene/a.cpp", "<pybind11/numpy.h>", False),
        ("new/a.cpp", "<vector>", False),
    ],
)
def test_an_include_from_above_or_beside_fails(name, header, passes, tmp_path):
    (tmp_path / name).parent.mkdir()
    (tmp_path / name).write_text(f"#include {header}\n")
    ended = check(tmp_path)
    assert (ended.returncode == 0, name in ended.stderr) == (passes, not passes)
