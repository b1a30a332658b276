"""Generated recordings for the tests of files and of the command line."""

import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

from unpan._cli.main import main

RATE = 16_000
PANS = (-0.6, 0.0, 0.6)


@cache
def song(seconds=1.0, rate=RATE, seed=0):
    """Three voices at PANS, each with partials of its own; on the 16-bit grid, peak 0.5."""
    rng = np.random.default_rng(seed)
    time = np.arange(round(seconds * rate)) / rate
    audio = np.zeros((len(time), 2))
    for pan, pitch in zip(PANS, (233, 347, 521), strict=True):
        partials = np.arange(1, 7)[:, None]
        phases = 2 * np.pi * (pitch * partials * time + rng.random((6, 1)))
        voice = (np.sin(phases) / partials).sum(0) * (1.2 + np.sin(time * pitch / 40))
        angle = (pan + 1) * np.pi / 4
        audio += voice[:, None] * [np.cos(angle), np.sin(angle)]
    return (np.rint(audio / np.abs(audio).max() * 2**14) / 2**15).astype(np.float32)


def loud_song():
    """Clipped like a loud master, so that its stems pass full scale."""
    return np.clip(song() * [40, 10], -1, 1 - 2**-15).astype(np.float32)


def save(path, audio=None, rate=RATE, tags=(), **options):
    audio = song(rate=rate) if audio is None else audio
    path.parent.mkdir(parents=True, exist_ok=True)
    with soundfile.SoundFile(path, "w", rate, audio.shape[1], **options) as file:
        for name, text in dict(tags).items():
            setattr(file, name, text)
        file.write(audio)
    return path


def error_db(audio, expected):
    return 10 * np.log10(np.sum((audio - expected) ** 2) / np.sum(expected**2) + 1e-30)


def ogg_pages(path):
    return [b"OggS" + page for page in path.read_bytes().split(b"OggS")[1:]]


def encode(path, container, codec, audio=None, rate=48_000, tags=(), video_seconds=0, **sound):
    """Save through FFmpeg, or skip the test without it. `audio=False` leaves the sound out.

    A list of arrays gives a track for each. `stamp` maps a sample's number to its timestamp,
    `layout` names the speakers, and `options` go to the container.
    """
    av = pytest.importorskip("av")
    tracks = [] if audio is False else audio if isinstance(audio, list) else [audio]
    layout, stamp = sound.get("layout", "stereo"), sound.get("stamp", lambda sample: sample)
    with av.open(str(path), "w", format=container, options=sound.get("options")) as file:
        file.metadata.update(tags)
        streams = [file.add_stream(codec, rate, layout=layout) for _ in tracks]
        if layout != "stereo":
            streams[0].bit_rate = 640_000
        if codec == "wavpack":  # its default is 8 bits
            streams[0].format = "s16p"
        if video_seconds:
            video = file.add_stream("mpeg4", 5, width=32, height=32)
            for _ in range(5 * video_seconds):
                file.mux(video.encode(av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), "u1"))))
            file.mux(video.encode())
        for stream, track in zip(streams, tracks, strict=True):
            samples = ((song(rate=rate) if track is None else track) * 2**15).astype(np.int16)
            frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "s16", layout)
            frame.sample_rate, frame.pts = rate, 0
            for packet in [*stream.encode(frame), *stream.encode()]:
                if packet.pts is not None:
                    packet.pts = packet.dts = stamp(packet.pts)
                file.mux(packet)
    return path


def edit(path, change):
    data = bytearray(path.read_bytes())
    path.write_bytes(change(data) or data)
    return path


def load(path):
    return soundfile.read(path, dtype="float32")[0]


def tree(folder):
    """Every file under `folder`, hidden or not."""
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def run(*arguments):
    """Run the command in this process: its `status`, and the text of `out` and `err`."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as caught:
        main([str(argument) for argument in arguments])
    return SimpleNamespace(status=caught.value.code, out=out.getvalue(), err=err.getvalue())


def typed(line):
    return run(*line.split())


def start_command(*arguments, prelude="", **options):
    """The real command in a process of its own, after the Python statements of `prelude`."""
    program = f"{prelude}\nfrom unpan._cli.main import main\nmain()"
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.Popen(command, **streams | options)
