"""Sphinx's settings. The source is the whole checkout, so that links work as on a git host."""

import re
import shutil
from pathlib import Path
from typing import Any

import unpan

ROOT = Path(__file__).resolve().parents[1]

project = "unpan"
release = unpan.__version__
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs", "docs/*.md"]
# Or Sphinx would walk every folder, through any link and virtual environment.
exclude_patterns = [one.name for one in ROOT.iterdir() if one.name not in include_patterns]
myst_heading_anchors = 4
smartquotes = False  # they would turn the -- of a flag into a dash
html_theme = "furo"
html_title = f"unpan {release}"
html_copy_source = False
html_show_copyright = False
html_use_index = False


def _navigation(readme: str) -> str:
    """The side bar follows the README's table of pages: a row is a group, with its links."""
    rows = re.findall(r"^\| (.+?) \| (\[.*) \|$", readme.partition("\n## Manual\n")[2], re.M)
    return "".join(
        f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n"
        + "".join(f"{title} <{page}>\n" for title, page in re.findall(r"\[(.+?)\]\((.+?)\)", links))
        + "```\n"
        for caption, links in rows
    )


def _adapt(app: Any, page: str, source: list[str]) -> None:
    def unlink_folder(link: re.Match[str]) -> str:  # a site has no listing to show
        target = ((ROOT / page).parent / link[2]).resolve()
        return f"{link[1]} (`{target.relative_to(ROOT)}`)" if target.is_dir() else link[0]

    source[0] = re.sub(r"\[([^\]]+)\]\(([\w./-]+)\)", unlink_folder, source[0])
    if page == root_doc:
        source[0] += _navigation(source[0])


def _write_index(app: Any, error: Exception | None) -> None:
    if not error:
        shutil.copy(app.outdir / "README.html", app.outdir / "index.html")


def setup(app: Any) -> None:
    app.connect("source-read", _adapt)
    app.connect("build-finished", _write_index)
