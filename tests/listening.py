"""A recording of two tones, and a client of the server that plays it."""

import json
import shlex
import struct
import time
import zlib
from contextlib import closing, contextmanager
from dataclasses import replace
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
import soundfile

import unpan
from recordings import run
from systems import ON_WINDOWS
from unpan._io.excerpt import Excerpt
from unpan._io.formats import OutputFormat
from unpan._io.tags import cover
from unpan._io.writing import Rendering, write_together

RATE = 22050
LOW, HIGH = 220, 660  # Hz, at L60 and at R60
ORIGINAL = {"view": "original"}


def _png():
    """Of one grey pixel."""
    header = struct.pack(">2I5B", 1, 1, 8, 0, 0, 0, 0)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(b"\0\x80"), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(one) - 4) + one + struct.pack(">I", zlib.crc32(one)) for one in chunks
    )


COVER = _png()


def two_tones(seconds):
    """They swell, so that no two stretches are alike, and fade at both ends."""
    time = np.arange(seconds * RATE) / RATE
    swell = (0.15 + 0.1 * time / seconds) * np.minimum(50 * np.minimum(time, seconds - time), 1)
    tones = [swell * np.sin(2 * np.pi * hertz * time) for hertz in (LOW, HIGH)]
    return unpan.mix(tones, ["L60", "R60"])


def levels(audio, semitones=0):
    """The amplitudes of the low tone and of the high one."""
    window, time = np.hanning(len(audio)), np.arange(len(audio)) / RATE
    probes = window * np.exp(-2j * np.pi * np.outer([LOW, HIGH], time * 2 ** (semitones / 12)))
    return 2 * np.linalg.norm(probes @ audio, axis=1) / window.sum()


def eventually(look, seconds=90):
    """The first thing that `look` gives which is not None or False."""
    deadline = time.monotonic() + seconds
    while (found := look()) is None or found is False:
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


class Client:
    def __init__(self, address):
        self.address, self.song = address, 0
        self.port, self.prefix = urlsplit(address).port, urlsplit(address).path

    def request(self, method, path, body=None, headers=None):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read(), response.headers

    def post(self, name, **question):
        return self.request("POST", self.prefix + name, json.dumps({"song": self.song} | question))[
            :2
        ]

    def command(self, what, choice, **options):
        """Its words, less the program's name."""
        line = self.ask("command", what=what, choice=choice, **options)["command"]
        return shlex.split(line.replace("\\", "\\\\") if ON_WINDOWS else line)[1:]

    def ask(self, name, **question):
        status, body = self.post(name, **question)
        assert status == 200, body
        return body if name in ("sound", "picture") else json.loads(body)

    def settled(self):
        """The state, once no work is under way."""

        def look():
            state = self.ask("state")
            tasks = [*state["mixers"].values(), state["saving"]]
            return all(task["state"] != "running" for task in tasks) and state

        return eventually(look)

    def stems(self, mixer):
        self.ask("prepare", mixer=mixer)
        return self.settled()["mixers"][mixer]["result"]

    def hear(self, choice):
        """All of it, asked for from the end back so that every chunk needs a seek."""
        state = self.settled()
        length = round(state["length"] / choice.get("speed", 1))
        indices = range(-(-length // state["chunk"]))
        chunks = [self.ask("sound", choice=choice, chunk=index) for index in reversed(indices)]
        samples = np.frombuffer(b"".join(reversed(chunks)), np.float32)
        return samples.reshape(-1, 2)[:length]

    def save(self, what, choice, **options):
        self.ask("save", what=what, choice=choice, **options)
        return self.settled()["saving"]


def boxed(muted="outside", **edges):
    box = {"left": -0.9, "right": -0.5, "low": 0, "high": 9000, "method": "sigmoid"} | edges
    return {"view": "box", "box": box, "gains": {muted: None}}


def saved_and_commanded(client, choice, **options):
    """What the page saves, once it has proved to be the file that its command gives."""
    result = client.save("heard", choice, **options)["result"]
    words = client.command("heard", choice, **options)
    assert words[0] == "remix"
    assert run(*words).status == 0
    saved, commanded = Path(result["folder"], *result["files"]), Path(words[-1])
    assert saved != commanded
    assert saved.read_bytes() == commanded.read_bytes()
    return soundfile.read(saved, dtype="float32")[0]


def check_the_stems_against_the_command(client, choice, folder):
    """The page's job is the command's own, so it finds the work done, and can do it again."""
    before = set(folder.glob("*.wav"))
    assert run(*client.command("stems", choice)).status == 0
    made = {path: path.stat().st_mtime_ns for path in folder.glob("*.wav")}
    files = client.save("stems", choice)["result"]["files"]
    assert {path: path.stat().st_mtime_ns for path in folder.glob("*.wav")} == made
    assert {folder / name for name in files} == made.keys() - before
    theirs = [(folder / name).read_bytes() for name in files]
    for name in files:
        (folder / name).unlink()
    assert client.save("stems", choice)["result"]["files"] == files
    assert [(folder / name).read_bytes() for name in files] == theirs


def album(folder, seconds=2):
    """A song with tags and a cover, one at another rate in a folder below, and a broken one."""
    (folder / "live").mkdir(parents=True)
    tags = {"title": "Two <i>tones</i>", "artist": "The Sines"} | cover.as_tags(COVER)
    rendering = replace(Rendering.of_arrays([two_tones(seconds)], RATE), tags=tags)
    write_together([folder / "a.flac"], rendering, OutputFormat("flac"))
    soundfile.write(folder / "live/b.wav", two_tones(seconds), 2 * RATE, "FLOAT")
    (folder / "z.mp3").write_text("no audio")
    return folder


@contextmanager
def listening(path, audio=None, search=None, weights=None, **excerpt):
    """It saves into `out`, beside the file or the folder."""
    pytest.importorskip("aiohttp")
    from unpan._listen.server import serving

    if audio is not None:
        soundfile.write(path, audio, RATE, "FLOAT")
    with serving(
        path, path.parent / "out", Excerpt(**excerpt), search=search, weights=weights
    ) as address:
        yield Client(address)
