"""Which loudspeaker each channel is for, as the formats declare it, and the fold-down to stereo."""

import io
import struct
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace

import numpy as np

from unpan._base.arrays import Floats
from unpan._io.decoders.base import Blocks, Decoder, Speakers

_HALF_POWER = 0.5**0.5
# In WAV's order and by FFmpeg's names, each with its gain in the left and the right channel.
# ITU-R BS.775 gives those of the five main speakers, shares a single surround between the two,
# and leaves the LFE out. The others go as the main speaker that they stand nearest, or above.
_GAINS = {
    "FL": (1, 0),
    "FR": (0, 1),
    "FC": (_HALF_POWER, _HALF_POWER),
    "LFE": (0, 0),
    "BL": (_HALF_POWER, 0),
    "BR": (0, _HALF_POWER),
    "FLC": (1, 0),
    "FRC": (0, 1),
    "BC": (0.5, 0.5),
    "SL": (_HALF_POWER, 0),
    "SR": (0, _HALF_POWER),
    "TC": (0.5, 0.5),
    "TFL": (1, 0),
    "TFC": (_HALF_POWER, _HALF_POWER),
    "TFR": (0, 1),
    "TBL": (_HALF_POWER, 0),
    "TBC": (0.5, 0.5),
    "TBR": (0, _HALF_POWER),
    # Those from here on have no bit in WAV's mask.
    "WL": (1, 0),
    "WR": (0, 1),
    "SDL": (_HALF_POWER, 0),
    "SDR": (0, _HALF_POWER),
    "LFE2": (0, 0),
    "TSL": (_HALF_POWER, 0),
    "TSR": (0, _HALF_POWER),
}
_WAV_ORDER = tuple(_GAINS)
_MASK_BITS = 18

# By the number of channels: RFC 9639, section 9.1.3, and RFC 7845, section 5.1.1.2.
_FLAC_MASKS = {3: 0x7, 4: 0x33, 5: 0x37, 6: 0x3F, 7: 0x70F, 8: 0x63F}
_VORBIS = {
    3: "FL FC FR",
    4: "FL FR BL BR",
    5: "FL FC FR BL BR",
    6: "FL FC FR BL BR LFE",
    7: "FL FC FR SL SR BC LFE",
    8: "FL FC FR SL SR BL BR LFE",
}
# By Core Audio's layout tags, which CAF and AIFF use.
_CORE_AUDIO = {
    **dict.fromkeys((108, 132, 185), "FL FR BL BR"),
    **dict.fromkeys((109, 118), "FL FR BL BR FC"),
    **dict.fromkeys((110, 139), "FL FR SL SR FC BC"),
    113: "FL FR FC",
    114: "FC FL FR",
    115: "FL FR FC BC",
    116: "FC FL FR BC",
    **dict.fromkeys((117, 186), "FL FR FC BL BR"),
    119: "FL FC FR BL BR",
    120: "FC FL FR BL BR",
    **dict.fromkeys((121, 187), "FL FR FC LFE BL BR"),
    122: "FL FR BL BR FC LFE",
    123: "FL FC FR BL BR LFE",
    124: "FC FL FR BL BR LFE",
    125: "FL FR FC LFE SL SR BC",
    126: "FL FR FC LFE BL BR FLC FRC",
    127: "FC FLC FRC FL FR BL BR LFE",
    128: "FL FR FC LFE SL SR BL BR",
    129: "FL FR BL BR FC LFE FLC FRC",
    131: "FL FR BC",
    133: "FL FR LFE",
    134: "FL FR LFE BC",
    135: "FL FR LFE BL BR",
    136: "FL FR FC LFE",
    137: "FL FR FC LFE BC",
    138: "FL FR BL BR LFE",
    140: "FL FR SL SR FC BL BR",
    141: "FC FL FR SL SR BC",
    142: "FC FL FR SL SR BC LFE",
    188: "FL FR FC LFE BC SL SR",
    189: "FL FR FC LFE BL BR SL SR",
}
_BY_LABELS, _BY_MASK = 0, 1
# Core Audio's labels count WAV's bits from 1, but for these, the rear surrounds of 7.1.
_REAR_LABELS = {33: "BL", 34: "BR", 5: "SL", 6: "SR"}
_ALAC_TAGS = {3: 114, 4: 116, 5: 120, 6: 124, 7: 142, 8: 127}
# FFmpeg's AAC encoder describes a layout that has no number by single channels and pairs at the
# front, side and back, and LFEs. It fills them in WAV's order, whatever they say, and has the LFE
# as a single one at the side, so its own decoder cannot name them. Each has its commonest meaning.
_AAC_PROGRAMS = {
    "21///1": "FL FR FC LFE",
    "2/2/": "FL FR SL SR",
    "21/1/1": "FL FR FC LFE BC",
    "21/2/": "FL FR FC SL SR",
    "21/1/2": "FL FR FC LFE SL SR",
    "21/2/1": "FL FR FC BC SL SR",
    "21//21": "FL FR FC BL BR BC",
    "22/2/": "FLC FRC FL FR SL SR",
    "21/1/21": "FL FR FC LFE BC SL SR",
    "21/2/2": "FL FR FC BL BR SL SR",
    "21/1/22": "FL FR FC LFE BL BR FLC FRC",
    "21/2/21": "FL FR FC BL BR BC SL SR",
}


def of_mask(mask: int, channels: int) -> Speakers:
    """WAV's mask may name more speakers than there are channels."""
    return tuple(_WAV_ORDER[bit] for bit in range(_MASK_BITS) if mask >> bit & 1)[:channels]


def of_flac(channels: int, mask: int | None) -> Speakers:
    return of_mask(_FLAC_MASKS.get(channels, 0) if mask is None else mask, channels)


def of_vorbis(channels: int) -> Speakers:
    return tuple(_VORBIS.get(channels, "").split())


def of_alac(channels: int) -> Speakers:
    return tuple(_CORE_AUDIO.get(_ALAC_TAGS.get(channels, 0), "").split())


def of_aac(configuration: bytes) -> Speakers:
    """By the program config element (ISO/IEC 14496-3) in the extra data, or in an ADTS frame."""
    bits = io.StringIO("".join(f"{byte:08b}" for byte in configuration[:48].ljust(48, b"\0")))

    def take(count: int) -> int:
        return int(bits.read(count) or "0", 2)

    if configuration.startswith(b"\xff"):
        take(15)
        take(40 + 3 + (0 if take(1) else 16))  # the header, perhaps with a CRC, and an element's ID
    else:
        take(16)
    take(10)
    counts, lfes = [take(4), take(4), take(4)], take(2)
    take(7)
    for size in (4, 4, 3):  # optional numbers for a mixdown
        take(size * take(1))
    program = "/".join("".join("12"[take(5) >> 4] for _ in range(count)) for count in counts)
    return tuple(_AAC_PROGRAMS.get(program + "/1" * lfes, "").split())


def of_core_audio(chunk: bytes) -> Speakers:
    tag, mask, count = struct.unpack_from(">H2xII", chunk.ljust(12, b"\xff"))
    if tag == _BY_MASK:
        return of_mask(mask, _MASK_BITS)
    if tag != _BY_LABELS:
        return tuple(_CORE_AUDIO.get(tag, "").split())
    labels = [int.from_bytes(chunk[at : at + 4], "big") for at in range(12, len(chunk), 20)][:count]
    names = dict(enumerate(_WAV_ORDER[:_MASK_BITS], 1)) | (_REAR_LABELS if 33 in labels else {})
    return tuple(names.get(label, "") for label in labels)


def in_wav_order(decoder: Decoder) -> Decoder:
    """The same audio with its channels in WAV's order, or with no speakers if any is unknown."""
    speakers = decoder.speakers
    if not 2 < decoder.channels == len(speakers) == len(_GAINS.keys() & speakers):
        return replace(decoder, speakers=())
    ordered = tuple(sorted(speakers, key=_WAV_ORDER.index))
    order = [speakers.index(speaker) for speaker in ordered]

    def decode(first: int) -> Blocks:
        with closing(decoder.decode(first)) as blocks:
            yield from ((position, block[:, order]) for position, block in blocks)

    return decoder if ordered == speakers else replace(decoder, decode=decode, speakers=ordered)


def fold_down(block: Floats, speakers: Iterable[str]) -> Floats:
    """(samples, 2) from (samples, speakers), which may pass full scale."""
    with np.errstate(invalid="ignore", over="ignore"):
        return block @ np.array([_GAINS[speaker] for speaker in speakers], np.float32)
