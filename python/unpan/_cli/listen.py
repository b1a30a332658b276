"""`unpan listen`."""

import threading
import time
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from unpan._base.extras import require
from unpan._cli import options, terminal
from unpan._io.excerpt import Excerpt


@click.command()
@click.argument("file", metavar="FILE_OR_FOLDER", type=options.PATH)
@options.out_option
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="The local port to serve the page on.  [default: any free port]",
)
@click.option(
    "--no-browser", is_flag=True, help="Print the page's address without opening a browser."
)
@click.option(
    "--weights",
    type=options.PATH,
    metavar="FILE",
    help="Go by kind with a network that you trained yourself.",
)
@options.alignment_options
@options.excerpt_options
def listen(
    file: Path,
    out: Path,
    port: int,
    no_browser: bool,
    weights: Path | None,
    offset: float | None,
    inverted: bool | None,
    **excerpt: Any,
) -> None:
    """Open a page in your browser on which you select a sound and hear it alone.

    Drag a box around a sound or mix the stems, loop a passage, slow it down or change its key, and
    save what you hear to FOLDER/<track>/. Given a folder or a cue sheet, the page lists its songs.
    Only this computer can reach the page. Press Ctrl-C to stop. It needs the 'listen' extra.

    \b
      unpan listen song.flac
      unpan listen music
    """
    require("aiohttp", "listen", "`unpan listen`")
    from unpan._analysis.locate import Search
    from unpan._listen.allocator import return_large_blocks_at_once
    from unpan._listen.server import serving

    return_large_blocks_at_once()
    search = Search(offset=offset, inverted=inverted)
    with (
        serving(file, out, Excerpt(**excerpt), port, search, weights) as address,
        suppress(KeyboardInterrupt),
    ):
        terminal.say(address)
        when = "in a browser" if no_browser else "if no page appears"
        terminal.note(f"Open that address {when}. Press Ctrl-C here to stop.")
        if not no_browser:  # some browsers keep their caller waiting
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        while True:
            time.sleep(1)  # a signal that lands on another thread is heeded on waking
    terminal.note("Stopped.")
