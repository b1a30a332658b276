"""How the server of `unpan listen` starts and stops, and what it refuses."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys

import pytest
import soundfile

import systems
from listening import (
    COVER,
    ORIGINAL,
    RATE,
    Client,
    album,
    boxed,
    listening,
    two_tones,
)
from recordings import run
from unpan._listen.commands import command_line


@pytest.fixture(scope="module")
def tones(tmp_path_factory):
    with listening(tmp_path_factory.mktemp("listen") / "tones.wav", two_tones(2)) as client:
        yield client


def test_only_pictures_within_the_folder_are_covers(tmp_path):
    def cover(name):
        status, body, headers = client.request("GET", f"{client.prefix}cover/{name}")
        return (body, headers["Content-Type"]) if status == 200 else status

    beside, outside = album(tmp_path / "album") / "live/cover.png", tmp_path / "private.png"
    outside.write_bytes(COVER)
    with listening(tmp_path / "album") as client:
        assert cover(0) == (COVER, "image/png")
        assert [cover(name) for name in (1, 2, 3, -1, "a.flac", "..%2Fprivate.png")] == [404] * 6
        systems.link(beside, outside)
        assert cover(1) == 404
        beside.unlink()
        beside.write_text("<svg/>")
        assert cover(1) == 404
        beside.write_bytes(COVER)
        assert cover(1) == (COVER, "image/png")
    with listening(beside.with_name("b.wav")) as client:
        assert cover(0) == 404


def test_no_link_leads_a_save_out_of_the_folder(tmp_path):
    for name in ("out", "elsewhere"):
        (tmp_path / name).mkdir()
    systems.link(tmp_path / "out/a", tmp_path / "elsewhere")
    with listening(tmp_path / "a.wav", two_tones(1)) as client:
        for what in ("heard", "stems"):
            assert client.post("save", what=what, choice=boxed())[0] == 400
    assert not list((tmp_path / "elsewhere").iterdir())


@pytest.mark.parametrize("page", ["", "main.js"])
def test_only_the_printed_address_is_served(tones, page):
    path, own = tones.prefix + page, f"127.0.0.1:{tones.port}"
    status, _, headers = tones.request("GET", path, headers={"Origin": f"http://{own}"})
    assert status == 200
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    for wrong in (f"/{page}", f"{tones.prefix[:-2]}/{page}", f"/%C3%A9/{page}"):
        assert tones.request("GET", wrong)[0] == 403
    for foreign in (
        {"Host": f"other.example:{tones.port}"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1"},
        {"Origin": "null"},
    ):
        assert tones.request("GET", path, headers=foreign)[0] == 403
        assert tones.request("POST", tones.prefix + "state", "{}", foreign)[0] == 403
    assert tones.request("POST", "/state", "{}")[0] == 403


@pytest.mark.parametrize("name", ["../song.py", "..%2Fsong.py", "tones.wav", "page/main.js"])
def test_no_other_file_is_served(tones, name):
    assert tones.request("GET", tones.prefix + name)[0] == 404


@pytest.mark.parametrize(
    ("name", "body", "status"),
    [
        ("state", b"", 400),
        ("state", b"\xff\xfe{", 400),
        ("state", b"[]", 400),
        ("state", b"[" * 4000, 400),
        ("state", b" " * 5000 + b"{}", 413),
        ("state", [b" " * 5000, b"{}"], 413),  # in chunks, of no declared length
        ("sound", {"choice": ORIGINAL, "chunk": -1}, 400),
        ("sound", {"choice": ORIGINAL, "chunk": 10**9}, 400),
        ("sound", {"choice": [], "chunk": 0}, 400),
        ("sound", {"choice": boxed(left=float("nan")), "chunk": 0}, 400),
        ("sound", {"choice": boxed(left=10**400), "chunk": 0}, 400),
        ("sound", {"choice": boxed(low=20000, high=21000), "chunk": 0}, 400),
        ("sound", {"choice": boxed("nothing"), "chunk": 0}, 400),
        ("sound", {"choice": {"view": "both"}, "chunk": 0}, 409),
        ("picture", {"first": 0, "count": 10**8}, 400),
        ("prepare", {"mixer": {}}, 400),
        ("sound", {"choice": {"view": "position", "solo": ["lead"]}, "chunk": 0}, 400),
        ("sound", {"choice": {"view": "position", "solo": [[]]}, "chunk": 0}, 400),
        ("sound", {"choice": ORIGINAL | {"speed": 0}, "chunk": 0}, 400),
        ("state", {"song": 1}, 400),
        ("state", {"song": -1}, 400),
        ("state", {"song": "tones.wav"}, 400),
        ("save", {"what": "stems", "choice": ORIGINAL}, 400),
        ("save", {"what": "heard", "choice": ORIGINAL, "loop": {"start": 1, "end": 0}}, 400),
        ("save", {"what": "heard", "choice": {"view": "position", "solo": ["-o"]}}, 400),
        ("save", {"what": "heard", "choice": boxed(), "format": "../wav"}, 400),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_request_is_refused_and_the_server_goes_on(tones, name, body, status):
    body = json.dumps(body) if isinstance(body, dict) else body
    assert tones.request("POST", tones.prefix + name, body)[0] == status
    assert tones.ask("state")["rate"] == RATE


@pytest.mark.parametrize("request_", [b"\0\1 nonsense\r\n\r\n", b"GET /" + b"a" * 20000 + b"\r\n"])
def test_what_is_not_http_is_refused_quietly(tones, request_, capfd, caplog):
    with socket.create_connection(("127.0.0.1", tones.port), timeout=30) as connection:
        connection.sendall(request_)
        assert b" 400 " in connection.recv(100)
    assert tones.ask("state")["rate"] == RATE
    assert capfd.readouterr().err == caplog.text == ""


@pytest.mark.skipif(not shutil.which("bash"), reason="no bash")
@pytest.mark.parametrize("name", ["a b's $HOME `x`; *.wav", "two\nlines\x1b!é.wav", "-o.wav"])
def test_names_stay_text_in_the_command(name, tmp_path):
    path = type(tmp_path)(name)
    command = command_line("split", path, {}, path)
    assert command.isprintable()
    script = "unpan() { printf '%s\\0' \"$@\"; }; " + command
    words = subprocess.check_output(["bash", "-c", script], cwd=tmp_path).split(b"\0")
    given = os.fsencode(f"./{name}" if name.startswith("-") else name)
    assert words == [b"split", given, b"-o", given, b""]


@systems.signals
def test_the_command_prints_a_loopback_address_and_ends_on_ctrl_c(tmp_path):
    pytest.importorskip("aiohttp")
    soundfile.write(tmp_path / "a.wav", two_tones(1), RATE)
    with subprocess.Popen(
        [sys.executable, "-m", "unpan", "listen", str(tmp_path / "a.wav"), "--no-browser"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        try:
            address = command.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:")
            assert "Ctrl-C" in command.stderr.readline()  # an earlier signal could cut this off
            assert Client(address).ask("state")["name"] == "a.wav"
        finally:
            command.send_signal(signal.SIGINT)
        _, errors = command.communicate(timeout=60)
    assert command.returncode == 0
    assert errors.splitlines() == ["Stopped."]


def test_a_port_in_use_and_a_missing_file_are_refused(tones, tmp_path):
    missing = tmp_path / "missing.wav"
    for arguments, cause in (
        ((missing, "--port", tones.port), "--port"),
        ((missing,), "missing.wav"),
        ((tmp_path,), "holds no audio files"),
    ):
        ended = run("listen", *arguments)
        assert (ended.status, cause in ended.err) == (1, True)


def test_without_the_extra_the_command_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "aiohttp", None)
    ended = run("listen", "song.flac")
    assert (ended.status, "unpan[listen]" in ended.err) == (1, True)
