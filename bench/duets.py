"""The SDR of the three factorisations with their default settings, on mono mixtures.

    python bench/duets.py STEMS [--seconds 10]

STEMS has `duets/`, with a folder of two stems for each duet, or `guided/` and `music/`, with a
sing-along named after each song that has a stem `vocals`.
"""

import argparse
import sys
from pathlib import Path

import numpy as np

import unpan
from papers import Stems, load_stems
from papers_nmf import Case, sing_alongs
from unpan._base.arrays import Floats
from unpan._evaluation.metrics import sdr


def in_better_order(duet: Stems, found: Floats) -> float:
    return float(max(duet.snr(stems)["SNR"].mean() for stems in (found, found[::-1])))


def voice_sdr(song: Case, delay: float, gain: float) -> float:
    assert song.guide
    guide = gain * np.pad(song.guide.samples, (round(delay * song.guide.rate), 0))
    result = unpan.nmf.guided(song.stems.sum(axis=0), song.rate, guide, guide_rate=song.guide.rate)
    return float(sdr(song.stems[..., None], result.stems[..., None])[0])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("stems", type=Path, metavar="STEMS")
    parser.add_argument("--seconds", type=float, default=10, help="from the middle of each stem")
    given = parser.parse_args()
    duets = [one for one in load_stems(given.stems / "duets", given.seconds) if len(one) == 2]
    songs = list(sing_alongs(given.stems, given.seconds))
    if not duets and not songs:
        parser.error(f"{given.stems} holds no duets and no guides")
    scores = {
        f"`{method.__name__}`": [
            in_better_order(one, method(one.signals.sum(axis=0), one.rate, 2).stems)
            for one in duets
        ]
        for method in (unpan.nmf.source_filter, unpan.nmf.shifted)
    }
    scores["`guided`"] = [voice_sdr(song, 0, 1) for song in songs]
    scores["`guided`, 0.25 s late and 30 dB down"] = [voice_sdr(song, 0.25, 0.03) for song in songs]
    print("| method | mixtures | SDR, dB |\n| --- | ---: | ---: |")
    for label, values in scores.items():
        if values:
            print(f"| {label} | {len(values)} | {np.mean(values):.1f} |")


if __name__ == "__main__":
    try:
        main()
    except unpan.UnpanError as error:
        sys.exit(f"Error: {error}")
