"""The formats that unpan writes."""

from dataclasses import dataclass

from unpan._base.checks import check_choice
from unpan._base.errors import SettingsError

Bits = int | str

# Each format's sample sizes with libsndfile's names for them, the default first.
FORMATS: dict[str, dict[str | None, str]] = {
    "wav": {"float": "FLOAT", "16": "PCM_16", "24": "PCM_24"},
    "flac": {"24": "PCM_24", "16": "PCM_16"},
    "ogg": {None: "VORBIS"},
    "mp3": {None: "MPEG_LAYER_III"},
}
BITS = ("float", "16", "24")
_MP3_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)


@dataclass(frozen=True, init=False)
class OutputFormat:
    """A format, whose name is also its extension, and a sample size that it offers."""

    name: str
    bits: str | None

    def __init__(self, name: str = "wav", bits: Bits | None = None) -> None:
        name = check_choice("format", name.lower() if isinstance(name, str) else name, FORMATS)
        offered = FORMATS[name]
        size = next(iter(offered)) if bits is None else check_choice("bits", str(bits), BITS)
        if size not in offered:
            raise SettingsError(
                f"{name.upper()} has no {'float' if size == 'float' else f'{size}-bit'} samples: "
                "leave the bits out, or choose the format wav."
            )
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "bits", size)

    @property
    def subtype(self) -> str:
        return FORMATS[self.name][self.bits]

    @property
    def integer_bits(self) -> int | None:
        return None if self.bits in (None, "float") else int(str(self.bits))

    @property
    def is_lossy(self) -> bool:
        return self.bits is None

    def check_rate(self, rate: int) -> None:
        able = [name for name in FORMATS if _holds(name, rate)]
        if self.name not in able:
            raise SettingsError(
                f"{self.name.upper()} cannot hold audio at {rate} Hz, and the output keeps the "
                f"input's rate: choose the format {', '.join(able[:-1])} or {able[-1]}."
            )


def _holds(name: str, rate: int) -> bool:
    if name == "flac":  # each frame states the rate in 16 bits, as hertz or as tens of them
        return rate < 2**16 or rate % 10 == 0
    return name != "mp3" or rate in _MP3_RATES
