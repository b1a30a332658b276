"""An atheris target: any input to our parsers ends in a result or in one of our errors.

    python tests/fuzz_parsers.py containers|manifests|weights CORPUS [libFuzzer's flags]

The folder CORPUS is first filled with files that this script generates.
"""

import json
import random
import re
import struct
import sys
import tempfile
import warnings
import zlib
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["unpan"]):
    import unpan
    from recordings import encode, save, song
    from unpan._io.condition import condition_of
    from unpan._io.decoders import id3, ogg
    from unpan._io.excerpt import Excerpt
    from unpan._io.reading import open_recording
    from unpan._jobs import manifest

FIXTURES = Path(__file__).parent / "fixtures"
TAGS = {"title": "Déjà", "artist": "A", "date": "2021-03-04", "genre": "Jazz"}
# A few bytes may rightly stand for hours of silence.
MOST_BLOCKS = 20
ODD_VALUES = [
    *("null", "true", "0", "-1", "0.5", "1e999", "NaN", "-Infinity", "9" * 30, "9" * 400),
    *('""', '"nan"', '"\\u0000"', '"\\ud800"', '"../x"', '"learned"', '"griffin-lim"', '"L1e999"'),
    *("[]", "{}", "[[]]", '[{"pan": []}]', '{"name": []}', '{"name": "learned", "weights": 0}'),
]


def container_seeds(path):
    audio, six = song(0.02, 8000), np.tile(song(0.01, 8000), 3)
    for container, subtype in [
        *((container, "PCM_16") for container in ("WAV", "RF64", "AIFF", "CAF", "FLAC", "AU")),
        *(("W64", "FLOAT"), ("WAVEX", "PCM_24"), ("WAV", "IMA_ADPCM"), ("CAF", "ALAC_16")),
        *(("OGG", "VORBIS"), ("OGG", "OPUS"), ("MP3", "MPEG_LAYER_III")),
    ]:
        tags = {} if container in ("AU", "W64") else TAGS
        data = save(path, audio, 8000, tags, format=container, subtype=subtype).read_bytes()
        yield from (data, data + b"TAG".ljust(128, b"x") + data, id3.encode(TAGS) + data)
        if container in ("WAVEX", "FLAC", "OGG"):
            yield save(path, six, 8000, format=container, subtype=subtype).read_bytes()
    for container, codec in [
        *(("matroska", "flac"), ("ipod", "aac"), ("mov", "alac")),
        *(("wv", "wavpack"), ("ogg", "flac"), ("adts", "aac")),
    ]:
        data = encode(path, container, codec, audio, 8000, TAGS).read_bytes()
        yield from (data, data + data)
    late = {"video_seconds": 1, "stamp": lambda sample: sample + 800}
    for container in ("matroska", "mp4"):
        yield encode(path, container, "alac", [audio, audio], 8000, **late).read_bytes()


def read_container(path, data):
    path.write_bytes(with_ogg_checksums(data))
    condition_of(path)
    excerpt = Excerpt(start=0.01 * (len(data) % 3 == 0))
    with closing(open_recording(path, excerpt, len, mono=True).blocks()) as blocks:
        for block in islice(blocks, MOST_BLOCKS):
            assert block.dtype == np.float32 and block.shape[1] <= 2 and np.isfinite(block).all()


def with_ogg_checksums(data):
    """Or a changed page would get no further than that check."""
    mended = bytearray(data)
    for start in (match.start() for match in re.finditer(rb"(?s)OggS(?=.{23})", data)):
        body = start + 27 + data[start + 26]
        page = bytes(mended[start : body + sum(data[start + 27 : body])])
        mended[start + 22 : start + 26] = ogg.checksum(page)
    return bytes(mended)


def manifest_seeds(path):
    yield from (fixture.read_bytes() for fixture in FIXTURES.glob("*.json"))
    for method in ("adress", "duet", "learned", "pairwise", "sigmoid"):
        sources = ["L60", {"pan": 0.5, "delay": "1.5", "name": "é"}]
        text = json.dumps({"sources": sources, "settings": {"method": {"name": method}, "hop": 64}})
        yield from (text.encode(), text.encode("utf-16"))


def mutate_manifest(data, most_bytes, seed):
    """Half of the time an odd value for a key, since changed bytes are seldom still JSON."""
    chance = random.Random(seed)
    values = list(re.finditer(rb'(?<=": )("[^"]*"|[^,{}[\]]+|\[[^][]*]|{[^{}]*})', data))
    if not values or chance.random() < 0.5:
        return atheris.Mutate(data, most_bytes)
    start, end = chance.choice(values).span()
    return (data[:start] + chance.choice(ODD_VALUES).encode() + data[end:])[:most_bytes]


def read_manifest(path, data):
    path = path.with_name("sources.json")
    path.write_bytes(data)
    manifest.written_in(path.parent)
    found = manifest.read(path)
    assert isinstance(found.gain_db, float) and all("/" not in name for name in found.files)
    found.settings()


def weights_seeds(path):
    return (fixture.read_bytes()[:-4] for fixture in FIXTURES.glob("*.weights"))


def read_weights(path, data):
    path.write_bytes(data + struct.pack("<I", zlib.crc32(data)))
    audio = song(0.02, 8000)
    if data.startswith(b"unpan-nn"):
        method = unpan.Learned(weights=path)
        result = unpan.separate(audio, 8000, [-0.5, 0.5], method=method, threads=1)
    else:
        result = unpan.split(audio, 8000, weights=path, threads=1)
    assert np.isfinite(result.stems).all()


TARGETS = {
    "containers": (container_seeds, read_container),
    "manifests": (manifest_seeds, read_manifest),
    "weights": (weights_seeds, read_weights),
}


def main(target, corpus, *flags):
    seeds, read = TARGETS[target]
    corpus = Path(corpus)
    corpus.mkdir(parents=True, exist_ok=True)
    path = Path(tempfile.mkdtemp(dir=corpus.parent)) / "input"
    for number, seed in enumerate(seeds(path)):
        (corpus / f"seed-{number}").write_bytes(seed)
    warnings.simplefilter("error", RuntimeWarning)
    warnings.simplefilter("ignore", unpan.UnpanWarning)

    def attempt(data):
        with suppress(unpan.UnpanError):
            read(path, data)

    mutators = {"custom_mutator": mutate_manifest} if target == "manifests" else {}
    atheris.Setup([sys.argv[0], str(corpus), *flags], attempt, **mutators)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
