import os
import subprocess
import sys
from pathlib import Path

import pytest

import unpan

NAMES = ["baseline", "avx2", "avx512"]


def python(simd, *arguments):
    environment = {**os.environ, "UNPAN_SIMD": simd}
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("simd", NAMES[: NAMES.index(unpan.simd())])
def test_the_narrower_sets_equal_numpy_too(simd):
    assert python(simd, "-c", "import unpan; print(unpan.simd())").stdout.strip() == simd
    here = Path(__file__).parent
    table = f"{here / 'test_redress.py'}::test_the_table_on_any_bin"
    split = f"{here / 'test_split.py'}::test_the_core_equals_numpy"
    tests = here / "test_twins.py", table, split, f"{split}_with_a_faulty_channel"
    run = python(simd, "-m", "pytest", "-q", "-pno:cacheprovider", *tests)
    assert run.returncode == 0, run.stdout


def test_the_widest_set_is_the_default():
    cpuinfo = Path("/proc/cpuinfo")
    if not cpuinfo.exists():
        pytest.skip("the processor's flags are not listed")
    flags = set(cpuinfo.read_text().split())
    avx2, avx512 = (
        {"avx2", "fma"} <= flags,
        {"avx512f", "avx512dq", "avx512vl", "avx512bw"} <= flags,
    )
    chosen = python("", "-c", "import unpan; print(unpan.simd())").stdout.strip()
    assert chosen == NAMES[avx2 + (avx2 and avx512)]


def test_an_unknown_set_is_named():
    run = python("mmx", "-c", "import unpan; unpan.simd()")
    assert "SettingsError: UNPAN_SIMD is 'mmx', but this processor offers baseline" in run.stderr
