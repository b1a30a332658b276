"""Title, artist and album in the Vorbis comments of FLAC and Ogg.

libsndfile gives only the first of several artists.
"""

import io

from unpan._io.decoders.base import TAG_NAMES, Tags


def read(block: bytes) -> Tags:
    """`block` begins with the length of the vendor's name."""
    data = io.BytesIO(block)

    def number() -> int:
        return int.from_bytes(data.read(4), "little")

    data.seek(number(), io.SEEK_CUR)
    values: dict[str, list[str]] = {}
    for _comment in range(min(number(), len(block) // 4)):
        key, _, text = data.read(number()).decode(errors="replace").partition("=")
        if key.lower() in TAG_NAMES and text:
            values.setdefault(key.lower(), []).append(text)
    return {name: "; ".join(dict.fromkeys(texts)) for name, texts in values.items()}
