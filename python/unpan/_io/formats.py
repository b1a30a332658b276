"""The formats that unpan writes, one to a row."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from unpan._base.checks import check_choice, check_int, check_rate
from unpan._base.errors import SettingsError
from unpan._base.extras import require
from unpan._io.paths import PathLike, as_path
from unpan._io.sniffing import has_audio_extension

BITS = ("float", "16", "24")
_USUAL_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 88200, 96000, 192000)


class Codec(NamedTuple):
    name: str  # in its writer's words
    # Whether it holds a rate in Hz at a bit rate in kbit/s, which is 0 unless the user chose it.
    holds: Callable[[int, int], bool] = lambda rate, bitrate: True
    bitrates: Sequence[int] = ()  # none if it is lossless
    default_bitrate: int | None = None


class Format(NamedTuple):
    writer: Literal["pcm", "sndfile", "ffmpeg", "lame"]
    container: str  # in the writer's words
    codecs: dict[str | None, Codec]  # by bit depth, the default first; None is lossy
    # A stem file has all stems in one, and a video has the input's picture.
    use: Literal["audio", "stem file", "video"] = "audio"


def most_mp3_bitrate(rate: int) -> int:
    """Of MPEG-1, 2 and 2.5, as far as LAME goes."""
    return 320 if rate >= 32000 else 160 if rate >= 16000 else 64


_PCM = Codec("pcm")
# Each frame states the rate in 16 bits, as hertz or as tens of them.
_FLAC = Codec("flac", lambda rate, _: rate < 2**16 or rate % 10 == 0)
_VORBIS = Codec("VORBIS", lambda rate, bitrate: rate >= 32000 or not bitrate, range(64, 501))
_OPUS = Codec("OPUS", lambda rate, _: rate == 48000, range(12, 511), 160)
_MP3 = Codec(
    "MPEG_LAYER_III",
    lambda rate, bitrate: rate in _USUAL_RATES[:9] and bitrate <= most_mp3_bitrate(rate),
    # A smaller frame has no room for the header that gives the true length.
    (64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    256,
)
# A channel has at most 6 bits for each sample.
_AAC = Codec(
    "aac",
    lambda rate, bitrate: rate in _USUAL_RATES[:-1] and 1000 * bitrate <= 12 * rate,
    range(32, 513),
    256,
)
_IN_MP4: dict[str | None, Codec] = {None: _AAC, "16": Codec("alac"), "24": Codec("alac")}
_FOR_DJS = {
    bits: codec._replace(holds=lambda rate, _: rate in (44100, 48000))
    for bits, codec in _IN_MP4.items()
}

# By their extensions.
FORMATS = {
    "wav": Format("pcm", "WAV", {"float": _PCM, "16": _PCM, "24": _PCM}),
    "aiff": Format("pcm", "AIFF", {"24": _PCM, "16": _PCM}),
    "flac": Format("sndfile", "FLAC", {"24": _FLAC, "16": _FLAC}),
    "mp3": Format("lame", "MP3", {None: _MP3}),
    "ogg": Format("sndfile", "OGG", {None: _VORBIS}),
    "opus": Format("sndfile", "OGG", {None: _OPUS}),
    "m4a": Format("ffmpeg", "mp4", _IN_MP4),
    "stem.mp4": Format("ffmpeg", "mp4", _FOR_DJS, "stem file"),
    "mp4": Format("ffmpeg", "mp4", _IN_MP4, "video"),
    "m4v": Format("ffmpeg", "mp4", _IN_MP4, "video"),
    "mov": Format("ffmpeg", "mov", _IN_MP4, "video"),
    "mkv": Format("ffmpeg", "matroska", {"24": _FLAC, "16": _FLAC}, "video"),
    "webm": Format("ffmpeg", "webm", {None: _OPUS._replace(name="libopus")}, "video"),
}
_OTHER_VIDEOS = ("avi", "flv", "mpg", "mpeg", "ogv", "ts", "wmv")
_ALIASES = {"aif": "aiff", "wave": "wav", "oga": "ogg", "vorbis": "ogg"}


def names_for(*uses: str) -> list[str]:
    return [name for name, row in FORMATS.items() if row.use in uses]


def as_typed(name: str) -> str:
    """A format's name from "WAV", ".wav" or "aif". It may still be unknown."""
    name = name.strip().lower().removeprefix(".")
    return _ALIASES.get(name, name)


def extension_of(path: Path) -> str:
    """As a format's name. Empty if it has none, as in "Vol.2"."""
    match = re.search(r"\.(stem\.mp4|(?!\d+$)\w{2,4})$", path.name, re.IGNORECASE)
    return as_typed(match[1]) if match else ""


def names_a_file(out: PathLike) -> bool:
    """Whether an output that may be either is meant as a file, and not as a folder."""
    path = as_path(out)
    is_folder = os.fspath(out).endswith(("/", os.sep)) or os.path.isdir(path)  # noqa: PTH112
    return not is_folder and (
        extension_of(path) in (*FORMATS, *_OTHER_VIDEOS) or has_audio_extension(path)
    )


def format_of_file(path: Path, asked: str | None) -> str:
    """For a file that the user names, whose extension must not mislead."""
    extension = extension_of(path)
    if asked and extension and extension != (asked := as_typed(str(asked))):
        raise SettingsError(f"The format {asked} contradicts the name {path}: end it in .{asked}.")
    if not asked and extension not in FORMATS:
        known = ", ".join(f".{name}" for name in names_for("audio"))
        raise SettingsError(f"Give the output a name that ends in one of {known}, not {path}.")
    return asked or extension


@dataclass(frozen=True, init=False)
class OutputFormat:
    """A format, whose name is also its extension, with choices that it offers."""

    name: str
    bits: str | None
    asked_bitrate: int | None
    asked_rate: int | None

    def __init__(
        self,
        name: str = "wav",
        bits: int | str | None = None,
        bitrate: int | None = None,
        rate: int | None = None,
    ) -> None:
        name = as_typed(name) if isinstance(name, str) else name
        if not (isinstance(name, str) and name in FORMATS):
            check_choice("format", name, names_for("audio", "stem file"))
        offered = FORMATS[name].codecs
        size = next(iter(offered)) if bits is None else check_choice("bits", str(bits), BITS)
        if size not in offered:
            raise SettingsError(
                f"{name.upper()} has no {'float' if size == 'float' else f'{size}-bit'} samples: "
                "leave the bits out, or choose the format wav."
            )
        vars(self).update(name=name, bits=size)
        vars(self).update(asked_bitrate=None if bitrate is None else self._check_bitrate(bitrate))
        vars(self).update(asked_rate=None if rate is None else self._check_rate(rate))

    @property
    def row(self) -> Format:
        return FORMATS[self.name]

    @property
    def codec(self) -> Codec:
        return self.row.codecs[self.bits]

    @property
    def integer_bits(self) -> int | None:
        return None if self.bits in (None, "float") else int(str(self.bits))

    @property
    def is_lossy(self) -> bool:
        return self.bits is None

    def rate_for(self, rate: int) -> int:
        """The output's rate: the input's if it can be, and else the nearest that loses no band."""
        if self.asked_rate or self._holds(rate):
            return self.asked_rate or rate
        held = list(filter(self._holds, _USUAL_RATES))
        above = [one for one in held if one >= 0.99 * rate]
        dividing = [one for one in held if one >= 44100 and rate % one == 0]
        return above[0] if above else (dividing or held)[-1]

    def bitrate_at(self, rate: int) -> int | None:
        """In kbit/s. The default gives way to what a low rate allows."""
        default = self.codec.default_bitrate
        if self.asked_bitrate or not default:
            return self.asked_bitrate
        return max(
            one for one in self.codec.bitrates if one <= default and self.codec.holds(rate, one)
        )

    def request(self) -> list[Any]:
        """As JSON. What the first releases lacked appears only where it is used."""
        later = [self.asked_bitrate, self.asked_rate]
        return [self.name, self.bits, *(later if any(later) else ())]

    def check_use(self, *, stems: bool, video: bool = False) -> None:
        """Refuse, before any work, what the caller cannot fill or this install cannot write."""
        if self.row.use == "stem file" and not stems:
            raise SettingsError(
                "A stem.mp4 holds the four stems of `split`: use that, or choose the format m4a."
            )
        if self.row.use == "video" and not video:
            raise SettingsError(
                f"A .{self.name} file is a video, which only `remix` and `adjust` write, given one "
                "video and a file's name for the output: for sound alone, choose the format m4a."
            )
        if self.row.writer == "ffmpeg":
            require("av", "formats", f"Writing {self.name.upper()}")

    def _holds(self, rate: int) -> bool:
        return self.codec.holds(rate, self.asked_bitrate or 0)

    def _check_bitrate(self, bitrate: int) -> int:
        offered, what = self.codec.bitrates, f"The bitrate of {self.name.upper()} in kbit/s"
        if not offered:
            remedy = "the bits" if None in self.row.codecs else "it"
            raise SettingsError(
                f"{self.name.upper()} is lossless here, so it has no bitrate to choose: leave "
                f"{remedy} out, or choose a format such as mp3."
            )
        if (bitrate := check_int(what, bitrate, offered[0], offered[-1])) not in offered:
            raise SettingsError(f"{what} must be one of {_listed(offered)}, not {bitrate}.")
        return bitrate

    def _check_rate(self, rate: int) -> int:
        if not self._holds(rate := check_rate(rate)):
            at = f" at {self.asked_bitrate} kbit/s" if self.asked_bitrate else ""
            raise SettingsError(
                f"{self.name.upper()}{at} cannot hold a rate of {rate} Hz: leave the rate out, or "
                f"choose one of {_listed(list(filter(self._holds, _USUAL_RATES)))}."
            )
        return rate


def _listed(numbers: Sequence[int]) -> str:
    return ", ".join(map(str, numbers))
