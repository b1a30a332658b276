"""The installed plug-ins in two hosts: set UNPAN_BUNDLE to the folder unpan.lv2."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

import unpan
from signals import agreement, noise, scene

BUNDLE = Path(os.environ.get("UNPAN_BUNDLE", "")).absolute()
KINDS = ["vocals", "drums", "bass", "other"]
METHODS = ["pairwise", "learned", "duet", "sigmoid"]
# As docs/plugins.md gives them.
LATENCIES = {
    "position": {44100: 12288, 48000: 12288, 88200: 24576, 96000: 24576, 192000: 49152},
    "stems": {44100: 14336, 48000: 15603, 88200: 28672, 96000: 31206, 192000: 62412},
}
# A port holds a pan in 32 bits, and the plug-ins sum in another order than the package.
ROUNDING_DB = 90

pytestmark = pytest.mark.skipif("UNPAN_BUNDLE" not in os.environ, reason="UNPAN_BUNDLE is not set")


def call(*command, raw=b""):
    environment = os.environ | {"LV2_PATH": str(BUNDLE.parent)}
    run = subprocess.run(
        list(map(str, command)), input=raw, env=environment, capture_output=True, timeout=120
    )
    assert run.returncode == 0, run.stderr
    return run


def lv2apply(plugin, audio, rate, controls, folder):
    """It runs one sample at a time."""
    soundfile.write(folder / "in.wav", audio, rate, "FLOAT")
    flags = [word for control in controls.items() for word in ("-c", *control)]
    call(
        "lv2apply", "-i", folder / "in.wav", "-o", folder / "out.wav", *flags, f"urn:unpan:{plugin}"
    )
    return soundfile.read(folder / "out.wav", dtype="float32")[0]


def ffmpeg(plugin, audio, rate, controls, _folder):
    effect = rf"lv2=p=urn\\:unpan\\:{plugin}"
    if controls:
        effect += ":c=" + "|".join(f"{name}={value}" for name, value in controls.items())
    form = ["-f", "f32le", "-ar", rate, "-ac", 2]
    command = ["ffmpeg", "-v", "error", *form, "-i", "-", "-af", effect, *form, "-"]
    return np.frombuffer(call(*command, raw=audio.tobytes()).stdout, np.float32).reshape(-1, 2)


@pytest.fixture
def heard(tmp_path):
    """What a host makes of the audio, with the latency taken out."""

    def play(plugin, audio, rate=48000, host=lv2apply, **controls):
        latency = LATENCIES[plugin][rate]
        output = host(plugin, np.pad(audio, ((0, latency), (0, 0))), rate, controls, tmp_path)
        assert not output[:latency].any()
        return output[latency:]

    return play


@pytest.fixture(scope="module")
def song():
    return scene([-0.6, 0, 0.25, 0.7], 24000)[0]


def controls_of(plugin):
    """Each control's minimum, maximum and default, as a host reads them."""
    text = call("lv2info", f"urn:unpan:{plugin}").stdout.decode()
    found = re.findall(
        r"Symbol: +(\w+)\n.*\n.*Minimum: +(.*)\n.*Maximum: +(.*)\n.*Default: +(.*)", text
    )
    return {name: tuple(map(float, limits)) for name, *limits in found}


def test_the_bundle_is_valid():
    run = call("lv2_validate", *BUNDLE.glob("*.ttl"))
    assert b"Found 0 errors" in run.stdout


@pytest.mark.parametrize(
    ("plugin", "controls", "presets"),
    [
        ("position", ["pan", "span", "low", "high", "inside", "outside", "method"], []),
        ("stems", KINDS, ["No bass", "No drums"]),
    ],
)
def test_a_host_finds_the_controls_the_latency_and_the_presets(plugin, controls, presets):
    assert list(controls_of(plugin)) == controls
    text = call("lv2info", f"urn:unpan:{plugin}").stdout.decode()
    assert f"yes, reported by port {4 + len(controls)}" in text
    assert text.count("Scale Points:") == len(controls)
    listed = text.split("Presets:")[1].split("Port 0:")[0].strip().splitlines()
    assert sorted(map(str.strip, listed)) == ["Karaoke", *presets, "Voice only"]


@pytest.mark.parametrize("plugin", LATENCIES)
@pytest.mark.parametrize(
    ("host", "rate"), [(ffmpeg, 48000), *((lv2apply, rate) for rate in LATENCIES["stems"])]
)
def test_the_defaults_give_the_input_to_the_bit(heard, plugin, host, rate):
    audio = noise(5000, 2) / 8
    assert np.array_equal(heard(plugin, audio, rate, host), audio)


@pytest.mark.filterwarnings("ignore::unpan.UnpanWarning")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("host", "rate", "span", "band"),
    [
        (lv2apply, 44100, 0.5, None),
        (ffmpeg, 48000, 0.0625, (1500, 6000)),
        (lv2apply, 192000, 1.5, None),
    ],
)
def test_position_equals_extract(heard, song, method, host, rate, span, band):
    inside, outside = unpan.extract(song, rate, 0.25, span, band, method=method)
    controls = {"pan": 0.25, "span": span, "method": METHODS.index(method)}
    controls |= dict(zip(("low", "high"), band or (), strict=False))
    alone = heard("position", song, rate, host, outside=-90, **controls)
    assert agreement(inside, alone) > ROUNDING_DB
    both = heard("position", song, rate, host, inside=-20, outside=6, **controls)
    assert agreement(0.1 * inside + 10**0.3 * outside, both) > ROUNDING_DB


@pytest.mark.parametrize(
    ("host", "rate"), [(lv2apply, 44100), (ffmpeg, 48000), (lv2apply, 88200), (ffmpeg, 192000)]
)
def test_stems_equals_split(heard, song, host, rate):
    gains = dict(zip(KINDS, [6, -12, -3, -20], strict=True))
    result = unpan.split(song, rate)
    expected = sum(10 ** (gain / 20) * result[kind] for kind, gain in gains.items())
    assert agreement(expected, heard("stems", song, rate, host, **gains)) > ROUNDING_DB


@pytest.mark.parametrize("plugin", LATENCIES)
def test_the_lowest_gain_is_silence(heard, song, plugin):
    faders = KINDS if plugin == "stems" else ["inside", "outside"]
    assert not heard(plugin, song, **dict.fromkeys(faders, -90)).any()


@pytest.mark.parametrize("plugin", LATENCIES)
def test_controls_keep_to_their_declared_ranges_and_nan_is_the_default(heard, plugin):
    audio = noise(3000, 2) / 8
    others = {"inside": -6, "outside": 3} if plugin == "position" else {}
    for name, (least, most, default) in controls_of(plugin).items():
        for wild, tame in [("-inf", least), (most + 5, most), ("nan", default)]:
            outputs = [heard(plugin, audio, **others | {name: value}) for value in (wild, tame)]
            assert agreement(*outputs) > ROUNDING_DB, (name, wild)


def test_each_preset_does_what_its_name_says(heard, song):
    stems = unpan.split(song, 48000)
    voice, backing = unpan.extract(song, 48000, "C", band=(120, 9000))
    expected = {
        "position#karaoke": backing,
        "position#voice-only": voice,
        "stems#karaoke": song - stems["vocals"],
        "stems#voice-only": stems["vocals"],
        "stems#no-drums": song - stems["drums"],
        "stems#no-bass": song - stems["bass"],
    }
    text = (BUNDLE / "presets.ttl").read_text(encoding="utf-8")
    presets = dict(re.findall(r"^<urn:unpan:(.*?)>(.*?) \.$", text, re.DOTALL | re.MULTILINE))
    assert presets.keys() == expected.keys()
    for name, body in presets.items():
        plugin = name.partition("#")[0]
        controls = dict(re.findall(r'"(\w+)" ; pset:value (\S+)', body))
        assert controls.keys() == controls_of(plugin).keys()
        assert abs(heard(plugin, song, **controls) - expected[name]).max() < 1e-5, name
