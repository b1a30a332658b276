"""Holds the core's folders to their layers, as import-linter holds Python's."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# From the top down. A folder may include only itself and the layers below it; "" is cpp/src itself.
LAYERS = [
    ["c_api"],
    ["mixer", "scene", "split"],
    ["room"],
    ["engine", "locate"],
    ["methods"],
    ["weights"],
    ["dsp"],
    ["kernels"],
    ["simd"],
    [""],
]
DEPTH = {folder: depth for depth, folders in enumerate(LAYERS) for folder in folders}
DEPTH["unpan"] = -1  # the public headers, which only c_api may include
INCLUDE = re.compile(r'^\s*#\s*include\s*(?:"([^"]+)"|<((?:unpan|pybind11)/[^>]+)>)', re.MULTILINE)


def faults(root: Path) -> Iterator[str]:
    for path in sorted(root.rglob("*.[ch]pp")):
        name = path.relative_to(root).as_posix()
        if (home := folder_of(name)) not in DEPTH:
            yield f"{name}: give {home}/ a layer in .ci/layers.py and docs/architecture.md."
            continue
        for match in INCLUDE.finditer(path.read_text(encoding="utf-8")):
            header = match[1] or match[2]
            used = folder_of(header)
            is_below = DEPTH.get(used, -1) > DEPTH[home]
            if not (used == home or is_below or (home, used) == ("c_api", "unpan")):
                yield f"{name} includes {header}, which is in no layer below it."


def folder_of(name: str) -> str:
    return name.split("/")[0] if "/" in name else ""


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or 0)
