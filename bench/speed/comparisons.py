"""One instruction set beside another, and unpan beside what people would otherwise use."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np
import soundfile

import unpan
from unpan import _core
from unpan._base.arrays import Floats

from .common import (
    PANS,
    RATE,
    Job,
    header,
    in_new_process,
    installed,
    medians,
    music,
    row,
    separation,
)

_SETS = ("baseline", "avx2", "avx512")
_SET_CASES = ("pairwise", "adress", "redress", "redress, iterative", "learned")
_FRAMES = 50

# Four positions with unpan's default frame, plane and subspace. Nothing is written.
_CSD = """<CsoundSynthesizer>
<CsInstruments>
sr = {rate}
ksmps = 64
nchnls = 2
0dbfs = 1
instr 1
  aleft, aright diskin2 "mix.wav", 1
  fleft pvsanal aleft, 4096, 2048, 4096, 0
  fright pvsanal aright, 4096, 2048, 4096, 0
{stems}
endin
</CsInstruments>
<CsScore>
i 1 0 {seconds}
</CsScore>
</CsoundSynthesizer>
"""
_CSD_STEM = """  fstem{j} pvsdemix fleft, fright, {position}, 20, 100
  astem{j} pvsynth fstem{j}
  outs astem{j}, astem{j}"""


def instruction_sets() -> None:
    """Seconds for a minute of audio and four stems, with the speed over baseline in brackets."""
    times = {}
    for name in _SETS[: _SETS.index(unpan.simd()) + 1]:
        with patch.dict(os.environ, UNPAN_SIMD=name):
            times[name] = np.array(in_new_process(_time_cases))
    header("method", *times)
    for index, label in enumerate(_SET_CASES):
        baseline = times["baseline"][index]
        row(label, *(f"{t[index]:.3g} ({baseline / t[index]:.1f})" for t in times.values()))


def _time_cases() -> list[float]:
    return medians(*(separation(music(60), label) for label in _SET_CASES))


def fft() -> None:
    """Microseconds for a stereo frame there and back. Only ours includes the analysis window."""
    rivals = {"scipy": _scipy_transforms, "pyfftw": _fftw_transforms}
    rivals = {name: make for name, make in rivals.items() if installed(name)}
    header("size", "unpan", *(f"{name} (unpan's speed over it)" for name in rivals))
    for size in (1024, 4096, 16384):
        frame = music(2)[-size:]
        jobs = [make(frame) for make in (_own_transforms, *rivals.values())]
        ours, *theirs = (1e6 * seconds / _FRAMES for seconds in medians(*jobs, runs=40))
        row(str(size), ours, *(f"{time:.3g} ({time / ours:.2f})" for time in theirs))


def _own_transforms(frame: Floats) -> Job:
    framing = _core.Framing(len(frame), len(frame) // 2, "sine")
    return lambda: framing.repeat_transforms(frame, _FRAMES)


def _scipy_transforms(frame: Floats) -> Job:
    import scipy.fft

    batch = np.tile(frame.T, (5, 1))  # enough rows for SciPy's vectors, few enough for the cache
    return lambda: [scipy.fft.irfft(scipy.fft.rfft(batch)) for _ in range(_FRAMES // 5)]


def _fftw_transforms(frame: Floats) -> Job:
    import pyfftw

    # The channels as one complex signal, as ours are. FFTW does that faster than two real
    # transforms, and is spared the parting of their spectra.
    signal, spectrum, back = (pyfftw.empty_aligned(len(frame), np.complex64) for _ in range(3))
    plans = pyfftw.FFTW(signal, spectrum), pyfftw.FFTW(spectrum, back, direction="FFTW_BACKWARD")
    signal[:] = frame[:, 0] + 1j * frame[:, 1]
    return lambda: [plan.execute() for _ in range(_FRAMES) for plan in plans]


def others() -> None:
    """A minute of audio and four stems."""
    audio = music(60)
    jobs: dict[str, Job] = {
        "pairwise": separation(audio),
        "pairwise, two threads": separation(audio, threads=2),
        "pairwise, sources found blind": separation(audio, sources=None),
        "pairwise, in fresh memory": lambda: separation(
            audio, out=np.empty((len(PANS), *audio.shape), np.float32)
        )(),
        **{method: separation(audio, method) for method in ("adress", "redress", "learned")},
    }
    if installed("scipy"):
        jobs["SciPy's framing, with no separation"] = lambda: scipy_framing(audio)
    times = dict(zip(jobs, medians(*jobs.values()), strict=True))
    if shutil.which("csound"):
        with tempfile.TemporaryDirectory() as folder:
            (sixth,) = medians(_csound(music(10), Path(folder)))
        times["Csound's pvsdemix (10 s, times six)"] = 6 * sixth
    else:
        print("Csound is not installed, and is left out.\n")
    header("job", "s", "time over pairwise")
    for label, seconds in times.items():
        row(label, seconds, seconds / times["pairwise"])


def scipy_framing(audio: Floats) -> object:
    """Two transforms and four inverses a frame, overlap-added and panned into stereo stems."""
    import scipy.fft

    size, hop, batch = 4096, 2048, 16
    window = np.hamming(size).astype(np.float32)
    frames = np.lib.stride_tricks.sliding_window_view(audio, size, axis=0)[::hop]
    hops = np.zeros((len(frames) + 1, len(PANS), hop), np.float32)
    for first in range(0, len(frames), batch):
        spectra = scipy.fft.rfft(frames[first : first + batch] * window)
        stems = scipy.fft.irfft(np.tile(spectra, (1, 2, 1))) * window
        for half in range(2):
            hops[first + half :][: len(stems)] += stems[..., half * hop : (half + 1) * hop]
    gains = np.array([unpan.Source(pan).gains for pan in PANS], np.float32)
    return gains[:, :, None, None] * hops.swapaxes(0, 1)[:, None]


def _csound(audio: Floats, folder: Path) -> Job:
    soundfile.write(folder / "mix.wav", audio, RATE, "FLOAT")
    stems = "\n".join(_CSD_STEM.format(j=j, position=pan) for j, pan in enumerate(PANS))
    (folder / "demix.csd").write_text(
        _CSD.format(rate=RATE, stems=stems, seconds=len(audio) / RATE)
    )
    command = ["csound", "--nosound", "--nodisplays", "-+rtaudio=null", "demix.csd"]
    return lambda: subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=300, check=True
    )
