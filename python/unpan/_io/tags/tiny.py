"""The tags that tinytag interprets for us: those of a plain ID3 tag, and of Windows Media."""

import io
from typing import BinaryIO

from unpan._io.tags import cover, fields
from unpan._io.tags.fields import Tags

_MOST_BYTES = 1 << 25
_ASF_EXTENSION = bytes.fromhex("b503bf5f2ea9cf118ee300c00c205365")


def parse(start_of_file: bytes) -> tuple[dict[str, list[str]], Tags]:
    """The texts by tinytag's names, and the cover."""
    from tinytag import TinyTag, TinyTagException

    try:
        tag = TinyTag.get(
            file_obj=io.BytesIO(start_of_file),
            duration=False,
            image=True,
            encoding=fields.LEGACY_ENCODING,
        )
    except TinyTagException:  # a tag is not worth losing the audio
        return {}, {}
    texts = {name: values for name, values in tag.as_dict().items() if isinstance(values, list)}
    return texts, cover.as_tags(tag.images.any.data if tag.images.any else b"")


def from_texts(texts: dict[str, list[str]]) -> Tags:
    """From what `parse` gave."""
    labels = ((name, text) for name, values in texts.items() for text in values)
    return fields.with_totals_joined(fields.from_labels(labels))


def read_asf(file: BinaryIO) -> Tags:
    """Of the Windows Media file that begins where `file` stands."""
    header = file.read(24)
    header += file.read(min(int.from_bytes(header[16:], "little"), _MOST_BYTES))
    # tinytag would list the members of a credit, such as "A feat. B", beside the credit itself.
    members, unknown = (name.encode("utf-16-le") for name in ("WM/ARTISTS", "WM/MEMBERS"))
    texts, picture = parse(header.replace(members, unknown))
    # A field's first value has an object of its own, which may follow the one with the others.
    first, _ = parse(header.replace(members, unknown).replace(_ASF_EXTENSION, bytes(16)))
    texts = {name: first.get(name, []) + values for name, values in texts.items()}
    return from_texts(texts) | picture
