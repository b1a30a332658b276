"""Talkers in a room: unpan beside pyroomacoustics, for quality and for time.

    python bench/rooms.py SPEECH ROOMS

SPEECH holds mono recordings of one talker each. ROOMS holds impulse responses from three talkers to
two microphones, with the channels L1 R1 L2 R2 L3 R3. All are at 16 kHz. It needs pyroomacoustics.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pyroomacoustics
import soundfile
from scipy.signal import fftconvolve

import unpan
from moving import sdr_in_best_order
from unpan._base.arrays import Floats

RATE, FRAME, ROUNDS = 16000, 2048, 50
Separate = Callable[[Floats, int], Floats]


def by_unpan(mix: Floats, count: int, **options: float) -> Floats:
    return unpan.separate(mix, RATE, count, threads=1, **options).stems  # type: ignore[arg-type]


def by_pyroomacoustics(name: str, mix: Floats, count: int) -> Floats:
    """AuxIVA and ILRMA give each source up to a gain, which is projected onto each microphone."""
    spectra = unpan.stft(mix, FRAME, FRAME // 4, "hann").transpose(1, 2, 0).astype(complex)
    np.random.seed(0)  # noqa: NPY002 - it draws from the global generator
    method = getattr(pyroomacoustics.bss, name)
    if name == "fastmnmf2":
        images = method(spectra, n_src=count, n_iter=ROUNDS, mic_index="all")
    else:
        sources = method(spectra, n_iter=ROUNDS, proj_back=False)
        back = pyroomacoustics.bss.projection_back
        images = np.stack([sources * back(sources, spectra[..., m]).conj() for m in range(2)])
    stems = np.moveaxis(images, -1, 0)
    return np.stack([unpan.istft(stem, FRAME // 4, "hann", length=len(mix)) for stem in stems])


# With the most talkers that each takes.
METHODS: dict[str, tuple[Separate, int]] = {
    "`separate`": (by_unpan, 3),
    "`separate --max-delay 64`": (partial(by_unpan, max_delay=64), 3),
    "`separate --room`": (partial(by_unpan, room=True), 3),
    "AuxIVA": (partial(by_pyroomacoustics, "auxiva"), 2),
    "ILRMA": (partial(by_pyroomacoustics, "ilrma"), 2),
    "FastMNMF2": (partial(by_pyroomacoustics, "fastmnmf2"), 3),
}


def recordings(speech: Path, rooms: Path, count: int) -> list[Floats]:
    """For each room, (talkers, samples, 2): 10 s in which all speak at once."""
    files, rng, found = sorted(speech.glob("*.flac")), np.random.default_rng(count), []
    for room in sorted(rooms.glob("*.flac")):
        responses = soundfile.read(room)[0].reshape(-1, 3, 2).swapaxes(0, 1)
        dry = [
            np.resize(soundfile.read(files[i])[0], (10 * RATE, 1))
            for i in rng.permutation(len(files))[:count]
        ]
        heard = [fftconvolve(x, h, axes=0)[: len(x)] for x, h in zip(dry, responses, strict=False)]
        found.append(np.array(heard, np.float32))
    return found


def seconds(separate: Separate, mix: Floats) -> float:
    start = time.process_time()
    separate(mix, 2)
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("speech", type=Path, metavar="SPEECH")
    parser.add_argument("rooms", type=Path, metavar="ROOMS")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS, metavar="NAME")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", unpan.UnpanWarning)
    cases = {count: recordings(arguments.speech, arguments.rooms, count) for count in (2, 3)}
    if not cases[2]:
        parser.error(f"{arguments.rooms} holds no FLAC files")
    minute = np.tile(cases[2][0].sum(axis=0), (6, 1))
    baseline = seconds(METHODS["AuxIVA"][0], minute)
    print("| method | 2 talkers | 3 talkers | speed on a minute, times AuxIVA's |")
    print("| --- | ---: | ---: | ---: |")
    for name in arguments.methods:
        separate, most = METHODS[name]
        scores = [
            f"{np.mean([sdr_in_best_order(x, separate(x.sum(axis=0), count)) for x in truths]):.1f}"
            if count <= most
            else ""
            for count, truths in cases.items()
        ]
        speed = 1 if name == "AuxIVA" else baseline / seconds(separate, minute)
        print(f"| {name} | {' | '.join(scores)} | {speed:.1f} |", flush=True)


if __name__ == "__main__":
    main()
