"""The `unpan` command: it finds the subcommands, and sees that every end is a tidy one."""

import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

import click

from unpan._base.errors import SettingsError, UnpanWarning
from unpan._base.text import visible
from unpan._cli import terminal
from unpan._cli.interrupts import one_interrupt
from unpan._io import quiet

# The summaries stand here so that `unpan --help` loads no command.
_COMMANDS = {
    "remix": "Write songs with parts turned up or down, slower or in another key.",
    "split": "Split songs into vocals, drums, bass and other.",
    "separate": "Separate recordings into a stem for each pan position.",
    "listen": "Select a sound in your browser and hear it alone.",
    "locate": "Find where the sources are panned.",
    "extract": "Separate one pan position from everything else.",
    "adjust": "Make one pan position louder or quieter.",
    "evaluate": "Score separated stems against the true ones.",
    "demo": "Synthesise a short piece of music and separate it.",
}
_FAILURE, _USAGE_ERROR = 1, 2


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"unpan._cli.{cmd_name}"), cmd_name)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in _COMMANDS:
            import difflib

            for meant in difflib.get_close_matches(args[0].lower(), _COMMANDS, 1):
                ctx.fail(f"No such command {args[0]!r}. Did you mean {meant!r}?")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))


def _show_version(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        click.echo(f"unpan {import_module('unpan._core').__version__}")
        context.exit()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and exit.",
)
def unpan() -> None:
    """Separate a recording into stems, by instrument or by pan position.

    Start with `unpan split song.flac`, or with `unpan demo` if you have no song at hand.
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Exit with 0 on success, 1 on a failure and 2 on a usage error, never with a traceback."""
    terminal.prepare()
    if arguments is None:  # the process is ours
        _collect_less_garbage()
    try:
        with one_interrupt(), quiet.allowed(), warnings.catch_warnings():
            warnings.simplefilter("default", UnpanWarning)
            warnings.showwarning = lambda message, *_, **__: terminal.warn(str(message))
            status = _run(arguments)
        sys.stdout.flush()
    except OSError:  # nobody reads our output any more, or it has no room
        with suppress(OSError):  # Python flushes once more as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = _FAILURE
    sys.exit(status)


def _collect_less_garbage() -> None:
    """Searching the freshly loaded modules for cycles, and again at exit, is time wasted."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _run(arguments: Sequence[str] | None) -> int:
    try:
        return unpan.main(arguments, "unpan", standalone_mode=False) or 0
    except click.ClickException as error:
        _show_usage_error(error, sys.argv[1:] if arguments is None else arguments)
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        terminal.note("Interrupted.")
        return _FAILURE
    except Exception as error:
        from unpan._base.reports import describe

        terminal.note(f"Error: {describe(error)}")
        return _USAGE_ERROR if isinstance(error, SettingsError) else _FAILURE


def _show_usage_error(error: click.ClickException, arguments: Sequence[str]) -> None:
    """click quotes arguments as they are, line breaks included."""
    error.show(shown := io.StringIO())
    text = shown.getvalue().removesuffix("\n")
    for argument in filter(str.strip, arguments):
        text = text.replace(argument, visible(argument))
    terminal.say_lines(text, err=True)
