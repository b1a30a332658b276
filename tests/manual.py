"""The examples in the README and the docs."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def code_blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
