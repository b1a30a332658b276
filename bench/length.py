"""Time and peak memory of `unpan separate`, sources found blind, as the recording grows.

    python bench/length.py                    # 36 s, 6 min and an hour
    python bench/length.py --ten-hours        # and ten hours, which needs 32 GB of disk
    python bench/length.py --minutes 1 10 -- --method learned
    python bench/length.py --command split
    python bench/length.py --command remix -- --mute lead --speed 0.85

The input is the demo's piece, repeated, as 16-bit audio. Each length runs in a process of its own
and writes 16-bit stems, so that ten hours fit a small disk. Everything is deleted afterwards.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import soundfile

import unpan
from unpan._demo import piece
from unpan._demo.instruments import RATE

FRAME_BYTES = 4


def write_recording(path: Path, samples: int) -> None:
    audio = unpan.mix(piece.compose(), piece.SOURCES)
    audio *= 0.5 / abs(audio).max()
    with soundfile.SoundFile(path, "w", RATE, 2, "PCM_16", format="RF64") as file:
        for start in range(0, samples, len(audio)):
            file.write(audio[: samples - start])


def measure(arguments: list[str]) -> tuple[float, float, float]:
    """The command's seconds on the clock, its seconds of processor time, and its peak in MB."""
    began = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "unpan", *arguments], stdout=subprocess.DEVNULL
    ) as command:
        _, status, usage = os.wait4(command.pid, 0)
    if status:
        sys.exit("The command failed.")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak / 1e6


def check_stems(folder: Path, samples: int) -> str:
    """Stop unless every stem has the length that it should, and say what they are."""
    speed = json.loads(next(folder.rglob("*.json")).read_bytes())["output"].get("speed", 1)
    stems = [soundfile.info(path) for path in folder.rglob("*.wav")]
    if not stems:
        sys.exit("The command wrote no WAV file, and only those can be checked: drop --format.")
    if any(stem.frames != round(samples / speed) for stem in stems):
        sys.exit("A stem has the wrong length.")
    return f"{len(stems)} {stems[0].format}"


def run(minutes: float, scratch: Path, command: list[str]) -> tuple[float, float, float, str]:
    samples = round(minutes * 60 * RATE)
    needed = samples * FRAME_BYTES * (1 + len(piece.SOURCES))
    if needed > 0.9 * shutil.disk_usage(scratch).free:
        sys.exit(f"{minutes:g} minutes need {needed / 1e9:.0f} GB: give --scratch a larger disk.")
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        path = Path(folder, "long.wav")
        # In another process, since a child's peak starts from its parent's.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_recording, path, samples).result()
        costs = measure([*command, str(path), "-o", f"{folder}/out", "--bits", "16"])
        return *costs, check_stems(Path(folder, "out"), samples)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--minutes", type=float, nargs="+", default=[0.6, 6, 60])
    parser.add_argument("--ten-hours", action="store_true")
    parser.add_argument("--scratch", type=Path, default=Path(tempfile.gettempdir()))
    parser.add_argument("--command", choices=["separate", "split", "remix"], default="separate")
    parser.add_argument("flags", nargs="*", help="more flags for the command, after --")
    options = parser.parse_args()

    print("| minutes | stems | clock s | CPU s | CPU s per minute | peak MB | peak / first |")
    print("| ---: | --- | ---: | ---: | ---: | ---: | ---: |")
    first_peak = None
    for minutes in [*options.minutes, *[600] * options.ten_hours]:
        clock, cpu, peak, stems = run(minutes, options.scratch, [options.command, *options.flags])
        first_peak = first_peak or peak
        print(
            f"| {minutes:g} | {stems} | {clock:.1f} | {cpu:.1f} | {cpu / minutes:.2f} "
            f"| {peak:.0f} | {peak / first_peak:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
