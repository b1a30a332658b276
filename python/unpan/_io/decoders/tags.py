"""The tags that stems take over from their recording, as tinytag reads them.

libsndfile gives only the first of several artists, and overlooks ID3 in WAV and AIFF.
"""

import io

from unpan._io.decoders.base import TAG_NAMES, Tags


def read(start_of_file: bytes) -> Tags:
    """The tags in the headers of a FLAC or Ogg file, or in a plain ID3 tag."""
    from tinytag import TinyTag, TinyTagException

    try:
        fields = TinyTag.get(file_obj=io.BytesIO(start_of_file), duration=False).as_dict()
    except TinyTagException:  # a tag is not worth losing the audio
        return {}
    lists = {name: values for name, values in fields.items() if isinstance(values, list)}
    return {name: text for name in TAG_NAMES if (text := _join(lists.get(name, [])))}


def _join(values: list[str]) -> str:
    texts = [text for value in values if (text := value.partition("\0")[0].strip("\ufeff \t\r\n"))]
    # tinytag lists the members of a credit such as "A feat. B" beside the credit itself.
    credits = [text for text in texts if len(texts) > 2 and all(part in text for part in texts)]
    return "; ".join(credits or texts)
