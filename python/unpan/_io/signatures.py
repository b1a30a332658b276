"""What a file is, by its first bytes."""

import re
from typing import BinaryIO

from unpan._io.tags import id3

_SIGNATURES = {
    "WAV": rb"(RIFF|RIFX|RF64|BW64)....WAVE|riff.{20}wave",
    "AIFF": rb"FORM....AIF[FC]",
    "CAF": rb"caff\0\x01",
    "AU": rb"\.snd\0",
    "FLAC": rb"fLaC",
    "Ogg": rb"OggS",
    "AAC": rb"\xff[\xf0\xf1\xf8\xf9]",
    # Not \xff\xfe, which opens UTF-16 text far more often than it does MPEG layer 1.
    "MP3": rb"\xff[\xe2-\xe5\xf2-\xf5\xfa-\xfd]",
    # Some pictures come in MP4's boxes.
    "MP4": rb"....(ftyp(?!avi[fs]|hei[cx]|mif1|crx )|moov|mdat)",
    "Matroska": rb"\x1a\x45\xdf\xa3",
    "WavPack": rb"wvpk",
    "Monkey's Audio": rb"MAC .\x0f",
    "Windows Media": rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11",
    "True Audio": rb"TTA1",
    "AVI": rb"RIFF....AVI ",
    "Flash video": rb"FLV\x01",
    "video": rb"\0\0\x01\xba|(G.{187}){4}",
}


def identify(file: BinaryIO, offset: int = 0) -> str | None:
    """Name the kind of audio or video at `offset`, and leave `file` after any leading tags."""
    start = id3.skip(file, offset)
    head = file.read(1024)
    file.seek(start)
    kinds = (kind for kind, mark in _SIGNATURES.items() if re.match(mark, head, re.DOTALL))
    return next(kinds, "MP3" if start > offset else None)
