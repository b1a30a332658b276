"""Users' text, made safe to show and to compare."""

import os
import re
import unicodedata
from pathlib import PurePath

# Controls (C0, DEL and C1), what breaks or reorders a line, and what is no character at all.
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: str) -> str:
    r"""One line in which nothing acts on a terminal or breaks XML: an escape reads \x1b."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def folded(name: str | PurePath) -> str:
    """What is left of a name on a file system that ignores case and Unicode form."""
    return unicodedata.normalize("NFC", os.fspath(name)).casefold()
