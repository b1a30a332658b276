"""Weights files of both networks and both versions."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import unpan
from recordings import run, save
from signals import RATE, noise, random_spectra, three_sources
from unpan import _core
from unpan._base.source import as_sources, native_sources
from unpan._weights import container, learned
from unpan._weights.file import WeightsFile
from unpan._weights.split import Weights

FIXTURES = Path(__file__).parent / "fixtures"


def sample(name):
    return (FIXTURES / f"{name}.weights").read_bytes()


def sealed(body):
    return body + struct.pack("<I", zlib.crc32(body))


def with_word(name, index, value):
    """The file with one word changed, and a checksum that fits."""
    data = sample(name)
    return sealed(data[: 4 * index] + struct.pack("<I", value) + data[4 * index + 4 : -4])


def with_arrays(network, changes):
    """The version 2 sample with these arrays in place of its own. None leaves one out."""
    arrays = _core.read_weights(sample(f"{network}-v2"), network) | {"version": None} | changes
    return container.encode({name: value for name, value in arrays.items() if value is not None})


def use(network, path, **options):
    if network == "split":
        return unpan.split(noise(3000, 2), RATE, weights=path, **options).stems
    return unpan.separate(noise(3000, 2), RATE, [-1, 1], method=unpan.Learned(weights=path)).stems


@pytest.mark.parametrize("version", [1, 2])
def test_a_file_of_learned_keeps_its_meaning(version):
    path = FIXTURES / f"learned-v{version}.weights"
    arrays = WeightsFile.read("learned", path).arrays
    assert learned.encode(*learned.decode(arrays)) == sample("learned-v2")
    found = unpan.separate_spectra(
        random_spectra(6, 33), three_sources("learned"), method=unpan.Learned(path), rate=RATE
    )
    recorded = [-0.35214 + 0.96047j, -0.00122 + 0.00864j, -0.11846 + 0.40884j]
    assert found[:, 0, 3, 5] == pytest.approx(recorded, abs=1e-4)


@pytest.mark.parametrize(
    ("version", "levels"),
    [(1, [0.7059, 1.0936, 0.6389, 0.567]), (2, [0.1717, 0.1663, 0.1119, 0.383, 0.0736])],
)
def test_a_file_of_split_keeps_its_meaning(version, levels):
    time = np.arange(6000)[:, None] / 8000
    audio = np.sin(2 * np.pi * time * (1 + time) * [440, 310]) + (time * 110 % 1 - 0.5)
    stems = unpan.split(audio, 8000, weights=FIXTURES / f"split-v{version}.weights").stems
    assert_allclose(stems.std(axis=(1, 2)), levels, atol=2e-4)


def test_what_is_read_is_written_back_the_same():
    assert Weights.decode(_core.read_weights(sample("split-v2"), "split")).encode() == sample(
        "split-v2"
    )


def test_neither_the_order_of_arrays_nor_a_note_among_them_matters(tmp_path):
    arrays = _core.read_weights(sample("split-v2"), "split")
    del arrays["version"]
    (tmp_path / "a").write_bytes(
        container.encode({"note": "mine", **dict(reversed(arrays.items()))})
    )
    assert_array_equal(use("split", tmp_path / "a"), use("split", FIXTURES / "split-v2.weights"))


@pytest.mark.parametrize("scale", [30, 1e6, 1e37])
def test_wild_weights_of_split_still_share_out_the_mix(tmp_path, scale):
    arrays = _core.read_weights(sample("split-v2"), "split")
    wild = {k: v * np.float32(scale) for k, v in arrays.items() if np.asarray(v).dtype == "f4"}
    (tmp_path / "a").write_bytes(with_arrays("split", wild))
    assert_allclose(use("split", tmp_path / "a").sum(0), noise(3000, 2), atol=1e-3)


def faults_of_any_file(name):
    data, other = sample(name), "learned-v2" if "split" in name else "split-v2"
    return {
        "empty": (b"", "does not hold unpan's weights"),
        "text": (b"these are no weights at all", "does not hold unpan's weights"),
        "only the magic": (data[:8], "does not hold unpan's weights"),
        "the other network": (sample(other.replace("v2", name[-2:])), f"weights for {name[:-3]}"),
        "too large": (data + bytes(1 << 24), "larger than the limit"),
        "a later version": (with_word(name, 2, 3), f"has format 3, not {name[-1]}"),
        "cut short": (data[:-10], "damaged or cut short"),
        "one bit changed": (data[:999] + bytes([data[999] ^ 1]) + data[1000:], "damaged"),
        "too few weights": (sealed(data[:-8]), "wrong number of weights"),
        "too many weights": (sealed(data), "wrong number of weights"),
        "NaN": (sealed(data[:-6] + b"\xc0\x7f"), "not finite"),
    }


SAMPLES = [f"{network}-v{version}" for network in ("learned", "split") for version in (1, 2)]
LIMITS, NAME = "outside the limits", "name cannot be that of a stem"
BAD = {f"{name} {why}": row for name in SAMPLES for why, row in faults_of_any_file(name).items()}
BAD |= {
    "learned-v1 no stages": (with_word("learned-v1", 3, 0), LIMITS),
    "learned-v1 odd channels": (with_word("learned-v1", 5, 13), LIMITS),
    "learned-v1 countless layers": (with_word("learned-v1", 6, 2**32 - 1), LIMITS),
    "learned-v1 two taps": (with_word("learned-v1", 7, 2), LIMITS),
    "learned-v1 a wide dilation": (with_word("learned-v1", 9, 17), LIMITS),
    "learned-v2 a band above the last": (
        with_arrays("learned", {"stages": [(9, 4), (10, 4)], "stage1.layers": [(1, 1, 1, 0)]}),
        LIMITS,
    ),
    "split-v1 a wide dilation": (with_word("split-v1", 8, 17), LIMITS),
    "split-v1 too far ahead": (with_word("split-v1", 9, 5), LIMITS),
    "split-v2 countless arrays": (with_word("split-v2", 3, 2**32 - 1), LIMITS),
    "split-v2 one name twice": (
        sealed(sample("split-v2")[:-4].replace(b"stage1.embed", b"stage0.embed")),
        "two arrays named",
    ),
    "split-v2 text that acts on a terminal": (with_arrays("split", {"note": "\x1b[2J"}), "ASCII"),
}
BAD |= {
    f"split-v2 {why}": (with_arrays("split", changes), cause)
    for why, changes, cause in [
        ("too far ahead", {"stage0.layers": [(0, 3, 3), (1, 16, 0), (0, 3, 0)]}, LIMITS),
        ("one stage", {"stages": [(8, 32)]}, LIMITS),
        ("one kind", {"kinds": "vocals"}, LIMITS),
        ("nine kinds", {"kinds": "a b c d e f g h i"}, LIMITS),
        ("a path for a kind", {"kinds": "../a b c d e"}, NAME),
        ("a kind twice", {"kinds": "a a c d e"}, NAME),
        ("backing for a kind", {"kinds": "backing b c d e"}, NAME),
        ("an array missing", {"skip": None}, "no array named skip"),
        ("an array too many", {"spare": np.ones(3)}, "wrong number of weights"),
        ("a wrong shape", {"skip_bias": np.ones((4, 4))}, "in skip_bias"),
        ("numbers for text", {"kinds": [1]}, "no text named kinds"),
    ]
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, case):
    (data, cause), network = BAD[case], case.split("-")[0]
    (path := tmp_path / "mine.weights").write_bytes(data)
    with pytest.raises(unpan.SettingsError, match=rf"mine\.weights .*{cause}"):
        use(network, path)


def test_the_core_checks_what_it_is_given_directly():
    options = _core.Options()
    options.method = "learned"
    options.set_weights(sample("learned-v2")[:-10])
    with pytest.raises(ValueError, match="damaged"):
        _core.Separator(options, native_sources(as_sources([-1, 1])), RATE, 129)


@pytest.mark.parametrize("network", ["learned", "split"])
def test_weights_must_be_a_file_that_can_be_read(tmp_path, network):
    for path in (tmp_path / "missing", tmp_path):
        with pytest.raises(unpan.FileError, match="Cannot read the weights"):
            use(network, path)
    with pytest.raises(unpan.SettingsError, match="path of a file"):
        use(network, sample(f"{network}-v2"))


@pytest.mark.parametrize(
    ("network", "command"),
    [
        ("split", "split --weights mine.weights"),
        ("learned", "separate --pan L60,R60 --method learned --set weights=mine.weights"),
        ("learned", "extract --pan L60 --method learned --set weights=mine.weights"),
    ],
)
def test_work_with_retrained_weights_is_not_skipped(tmp_path, monkeypatch, network, command):
    monkeypatch.chdir(save(tmp_path / "song.wav").parent)
    words = [*command.split(), "song.wav"]
    Path("mine.weights").write_bytes(with_arrays(network, {}))
    assert run(*words).status == run(*words).status == 0
    name, size = ("skip_bias", 16) if network == "split" else ("stage0.head_bias", 2)
    Path("mine.weights").write_bytes(with_arrays(network, {name: np.ones(size)}))
    ended = run(*words)
    assert ended.status != 0 and "--overwrite" in ended.err
