"""Build the manual as a searchable site: `python docs/build.py [FOLDER]`. It needs the docs extra.

The two references are generated anew first. Any warning, such as a broken link, fails the build.
"""

import argparse
import sys
from pathlib import Path

import references
from unpan._base.errors import MissingExtraError
from unpan._base.extras import require

DOCS = references.DOCS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=DOCS.parent / "build/site")
    folder = parser.parse_args().folder
    try:
        sphinx = require("sphinx.cmd.build", "docs", "Building the manual")
    except MissingExtraError as error:
        sys.exit(str(error))
    references.write()
    flags = ["--quiet", "--fresh-env", "--fail-on-warning", "--nitpicky", "--conf-dir", str(DOCS)]
    status: int = sphinx.main([*flags, str(DOCS.parent), str(folder)])
    if status == 0:
        print(folder / "index.html")
    return status


if __name__ == "__main__":
    sys.exit(main())
