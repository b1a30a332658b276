"""What every command prints, and how it ends."""

import json
import os
import re
import socket
import subprocess
import sys

import numpy as np
import pytest

import systems
import unpan
from recordings import (
    RATE,
    run,
    save,
    song,
    start_command,
    tree,
    typed,
)
from unpan._analysis.text import table
from unpan._base import limits
from unpan._cli import terminal
from unpan._cli.main import main
from unpan._jobs import track
from unpan._separation.framing import WINDOWS
from unpan._separation.masking import MASKS
from unpan._separation.methods import METHODS
from unpan._separation.settings import RESYNTHESES

pytestmark = pytest.mark.usefixtures("beside_a_song")

SEPARATE = "separate song.flac --pan L60,C,R60"
ADJUST = "adjust song.flac --pan C --gain -9"


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("separate missing.wav", 1, "no such file"),
        ("separate song.flac --start 1:00", 1, "past the end"),
        ("separate song.flac --sources missing.json", 1, "no such file"),
        ("separate song.flac --sources song.flac", 1, "song.flac, line"),
        (f"{SEPARATE} -o song.flac", 1, "is a file, where a folder is needed"),
        ("locate .", 1, "is a folder"),
        (f"{SEPARATE} --out=", 2, "the name is empty"),
        ("unmix", 2, "No such command"),
        ("separate song.flac --pan L60,hard", 2, "'hard' is not a pan"),
        ("separate song.flac --pan C,0", 2, "share the position"),
        ("separate song.flac --start soon", 2, "not a time"),
        ("separate song.flac --channels 0,1", 2, "counted from 1"),
        ("separate song.flac --delay 1", 2, "--delay needs --pan"),
        ("separate song.flac --max-delay nan", 2, "max_delay must be"),
        ("separate song.flac --count 2 --names a,../b", 2, "cannot name"),
        (f"{SEPARATE} --count 3", 2, "choose one"),
        (f"{SEPARATE} --max-delay 3", 2, "use --delay"),
        (f"{SEPARATE} --names a,b", 2, "each of the 3 sources, not 2"),
        (f"{SEPARATE} --delay 1,0,0 --method adress", 2, "d-adress"),
        (f"{SEPARATE} --method magic", 2, "'pairwise'"),
        (f"{SEPARATE} --set steps", 2, "OPTION=VALUE"),
        (f"{SEPARATE} --set steps=3", 2, "no option 'steps' for pairwise"),
        (f"{SEPARATE} --method adress --set steps=many", 2, "steps must be a whole number"),
        (
            f"{SEPARATE} --method redress --resynthesis griffin-lim --set iterations=3",
            2,
            "ambiguous",
        ),
        ("extract song.flac --pan C --band 120", 2, "not a band"),
        (f"{ADJUST} -o out.aac", 2, ".wav, .aiff"),
        ("adjust . --pan C --gain 3 -o out.wav", 2, "only one track"),
        ("splt song.flac", 2, "Did you mean 'split'?"),
        ("extract song.flac --pan C --pan L60", 2, "give only one"),
        (
            "extract song.flac --pan C --method sigmoid --set span=0.2 --span 0.3",
            2,
            "one and the same",
        ),
        ("adjust song.flac --pan C --gain vocals=-6 -o a.wav", 2, "use `unpan remix`"),
        ("split song.flac --kinds guitar", 2, "`unpan locate`"),
        ("remix song.flac --mute guitar", 2, "`unpan locate`"),
        ("split song.flac --only guitar", 2, "no stem 'guitar'"),
        ("split song.flac --name {track}", 2, "add {stem}"),
        ("split song.flac --name {stem.__class__}", 2, "only the fields"),
        ("split song.flac --name ../{stem}", 2, "within the output folder"),
        ("split song.flac --name {stem", 2, "braces"),
        ("split song.flac --bitrate 320", 2, "lossless"),
        ("split song.flac --format mp3 --bitrate 300", 2, "224, 256, 320"),
        ("split song.flac --format mp3 --rate 96000", 2, "44100, 48000"),
        (f"{ADJUST} -o out.wav --format mp3", 2, "contradicts"),
    ],
)
def test_failures_and_usage_errors(tmp_path, line, status, cause):
    ended = typed(line)
    assert (ended.status, ended.out) == (status, "")
    assert cause in ended.err.splitlines()[-1]
    assert tree(tmp_path) == ["song.flac"]


def test_a_cluster_needs_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ended = typed(f"{SEPARATE} --scheduler unused")
    assert (ended.status, "unpan[cluster]" in ended.err) == (1, True)


def test_a_scheduler_that_is_not_there(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("unpan._jobs.cluster._CONNECT_SECONDS", 0.1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        mistyped, absent = (
            typed(f"{SEPARATE} --scheduler {s}://{address}") for s in ("tpc", "tcp")
        )
    assert (mistyped.status, "not a scheduler's address" in mistyped.err) == (2, True)
    assert (absent.status, "No Dask scheduler answers" in absent.err) == (1, True)


def test_a_whole_signal_option_refuses_before_reading(monkeypatch):
    monkeypatch.setattr(limits, "MAX_RESYNTHESIS_POINTS", RATE)
    monkeypatch.setattr(track, "origin_of", None)
    ended = typed(f"{SEPARATE} --resynthesis sinusoidal")
    assert (ended.status, "takes at most" in ended.err) == (1, True)


@pytest.mark.parametrize(
    ("error", "sentence"),
    [
        (RuntimeError("can't start new thread"), "--threads 1"),
        (MemoryError, "memory ran out"),
        (KeyError(1), "Unexpected"),
        (KeyboardInterrupt, "Interr"),
    ],
)
def test_no_end_is_a_traceback(monkeypatch, error, sentence):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(track, "open_recording", fail)
    ended = typed(SEPARATE)
    assert (ended.status, sentence in ended.err) == (1, True)


def test_a_closed_pipe_is_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    with start_command(*SEPARATE.split(), stdout=writer) as command:
        os.close(writer)
        assert (command.stderr.read(), command.wait()) == ("", 1)


def test_closed_streams_do_no_harm(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    with pytest.raises(SystemExit, match="0"):
        main(SEPARATE.split())


@pytest.mark.parametrize("on_terminal", [False, True])
def test_progress_shows_on_a_terminal_alone(capsys, monkeypatch, on_terminal):
    monkeypatch.setattr(terminal, "_PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: on_terminal)
    with terminal.progress_bar() as progress:
        progress("Separating", 0.5)
    bar = f"Separating [{'#' * 15}{'-' * 15}]  50%"
    assert capsys.readouterr() == ("", f"\r{bar}\r\r{' ' * len(bar)}\r" if on_terminal else "")


def test_help_loads_nothing_heavy():
    heavy = "{'numpy', 'soundfile', 'av', 'matplotlib', 'unpan._core'} & set(sys.modules)"
    with start_command(
        "--help", prelude=f"import atexit, sys; atexit.register(lambda: print({heavy}))"
    ) as command:
        out, _ = command.communicate()
    assert out.endswith("set()\n")
    for name in ("separate", "locate", "extract", "adjust", "evaluate", "demo"):
        assert f"\n  {name} " in out


def test_help_names_every_choice():
    text = "".join(typed("separate --help").out.split())
    assert [name for name in (*METHODS, *MASKS, *RESYNTHESES, *WINDOWS) if name not in text] == []


def test_version_by_module():
    printed = subprocess.check_output([sys.executable, "-m", "unpan", "--version"], text=True)
    assert printed == f"unpan {unpan.__version__}\n"


FILE_COMMANDS = ["split", "separate", "extract --pan C", "adjust --pan C --gain 3 -o up", "remix"]


@pytest.mark.parametrize("command", FILE_COMMANDS)
def test_json_and_quiet(tmp_path, command):
    quiet = typed(f"{command} song.flac --quiet")
    assert (quiet.status, quiet.out, quiet.err) == (0, "", "")
    (one,) = json.loads(typed(f"{command} song.flac --json").out)["tracks"]
    assert (one["path"], one["status"], one["error"]) == ("song.flac", "skipped", None)
    assert len(one["files"]) > 1 and all((tmp_path / name).is_file() for name in one["files"])
    for inputs, statuses in (
        ("gone.wav", ["failed"]),
        ("song.flac gone.wav", ["skipped", "failed"]),
    ):
        ended = typed(f"{command} {inputs} --json -q")
        tracks = json.loads(ended.out)["tracks"]
        assert (ended.status, [track["status"] for track in tracks]) == (1, statuses)
        assert "no such file" in tracks[-1]["error"] and "no such file" in ended.err


def test_no_pan_is_a_negative_zero():
    (line,) = table([unpan.LocatedSource(-1e-5, -1e-4)], delays=True)[1:]
    assert "+0.000    +0.00" in line


@systems.any_name
def test_names_cannot_act_on_the_terminal(tmp_path):
    name, shown = "a\x1b]0;x\x07\r\n\x7f\x9b\u202eé", r"a\x1b]0;x\x07\r\n\x7f\x9b\u202eé"
    good = save(tmp_path / "music" / f"{name}.wav", song()[:, [0, 0]])
    (bad := tmp_path / "music" / f"{name}!.wav").write_text("words")
    for arguments in (
        ("separate", good),
        ("separate", good.parent),
        ("locate", bad),
        ("locate", good, name),
        ("evaluate", *[save(tmp_path / "stems" / good.name).parent] * 2, "--no-bss-eval"),
    ):
        ended = run(*arguments)
        assert shown in ended.out + ended.err
        assert not re.search("[\0-\t\v-\x1f\x7f-\x9f\u202e]|\n.x7f", ended.out + ended.err)
    with pytest.raises(unpan.FileError, match=re.escape(shown)):
        unpan.read(bad)
    with pytest.warns(unpan.UnpanWarning, match=re.escape(shown)):
        unpan.separate_files(bad, "out")


def test_a_new_folder_that_is_named_like_a_file_is_told_of(tmp_path):
    first, second = (typed(f"{SEPARATE} -o parts.mp3") for _ in range(2))
    assert "parts.mp3 will be a folder" in first.err
    assert (first.status, second.status, second.err) == (0, 0, "")
    assert (tmp_path / "parts.mp3/song/C.wav").is_file()


def test_the_stems_for_wide_sound_are_explained(tmp_path):
    assert "wide sound" not in typed("separate song.flac").out
    room = np.random.default_rng(0).normal(0, 0.03, (4 * RATE, 2))
    save(tmp_path / "wide.wav", song(4)[:, [0, 0]] + room)
    assert re.search(r"Nothing stands out at L\d+ or R\d+: wide", typed("separate wide.wav").out)
