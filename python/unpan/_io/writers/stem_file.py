"""Native Instruments' stem file for DJs: an MP4 with the mix and four stems as its five tracks."""

import json
from collections.abc import Sequence

import numpy as np

from unpan._base.arrays import Floats
from unpan._base.errors import SettingsError
from unpan._io import boxes

# In the usual order, and in colours that stay apart for the colour-blind (Okabe and Ito 2008).
_COLOURS = {"drums": "#009E73", "bass": "#D55E00", "other": "#CC79A7", "vocals": "#56B4E9"}
# Readers want every value, although both effects are off.
_COMPRESSOR = {"ratio": 3, "output_gain": 0.5, "release": 0.3, "attack": 0.003, "input_gain": 0.5}
_COMPRESSOR |= {"threshold": 0, "hp_cutoff": 300, "dry_wet": 50}
_LIMITER = {"release": 0.05, "threshold": 0, "ceiling": -0.35}


def order_of(names: Sequence[str]) -> list[int]:
    """The index of each track's stem."""
    if len(names) != len(_COLOURS):
        raise SettingsError(
            f"A stem.mp4 holds exactly four stems, not {len(names)} ({', '.join(names)}): leave "
            "out the options that choose stems, or choose the format m4a."
        )
    others = (index for index, name in enumerate(names) if name not in _COLOURS)
    return [names.index(name) if name in names else next(others) for name in _COLOURS]


def as_channels(stems: Sequence[Floats]) -> Floats:
    """(samples, 10): their sum and then each of them, in stereo."""
    tracks = [np.sum(stems, axis=0), *stems]
    return np.hstack([np.broadcast_to(track, (len(track), 2)) for track in tracks])


def box(names: Sequence[str]) -> bytes:
    colours = zip(names, _COLOURS.values(), strict=True)
    described = {
        "version": 1,
        "stems": [{"name": name.capitalize(), "color": colour} for name, colour in colours],
        "mastering_dsp": {
            "compressor": {"enabled": False, **_COMPRESSOR},
            "limiter": {"enabled": False, **_LIMITER},
        },
    }
    return boxes.pack(b"stem", json.dumps(described).encode())
