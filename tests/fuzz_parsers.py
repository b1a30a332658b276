"""An atheris target: any input to our parsers ends in a result or in one of our errors.

    python tests/fuzz_parsers.py containers|tags|cues|manifests|weights CORPUS [libFuzzer's flags]

The folder CORPUS is first filled with files that this script generates.
"""

import base64
import io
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
    from unpan._io import boxes, cue, pages
    from unpan._io.condition import condition_of
    from unpan._io.decoders import gapless, speakers
    from unpan._io.excerpt import Excerpt
    from unpan._io.names import from_text
    from unpan._io.reading import open_recording
    from unpan._io.tags import ape, edits, fields, id3, itunes, tiny, vorbis
    from unpan._jobs import manifest
    from unpan._jobs.naming import NameTemplate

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
        *(("wv", "wavpack"), ("ogg", "flac"), ("adts", "aac"), ("wav", "adpcm_yamaha")),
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
        mended[start + 22 : start + 26] = pages.checksum(page)
    return bytes(mended)


TAG_READERS = [
    lambda data: id3.read_around(io.BytesIO(data)),
    lambda data: vorbis.read(data, [data]),
    itunes.read,
    lambda data: ape.read(io.BytesIO(data), len(data)),
    lambda data: tiny.read_asf(io.BytesIO(data)),
]


def tag_seeds(path):
    """The first byte chooses the reader."""
    full = {field.name: "3" for field in fields.FIELDS} | TAGS | {"initialkey": "F#m"}
    full |= {"lyrics": "[offset:5]\n[00:01.50]la <0:02.00>", "replaygain_track_gain": "-8.00 dB"}
    full["cover"] = base64.b64encode(b"\x89PNG....").decode()
    for tags in (full, full | {"date": "2020-05", "initialkey": "8A"}):
        yield b"\0" + id3.encode(tags)
        yield b"\1" + vorbis.comment_block(tags, with_cover=True, for_opus=True)
        yield b"\2" + boxes.pack(b"udta", itunes.encode(tags))
    for reader, container, codec in ((3, "wv", "wavpack"), (4, "asf", "pcm_s16le")):
        data = encode(path, container, codec, song(0.01, 8000), 8000, TAGS).read_bytes()
        yield bytes([reader]) + data[:2000]
    with encode(path, "ipod", "aac", song(0.01, 8000), 8000, TAGS).open("rb") as file:
        yield b"\2" + boxes.read_movie(file)[1]


def carry_tags(path, data):
    """Whatever is read can be changed, put in a name, and written in every format."""
    gapless.edited_length(data[1:], 0)
    speakers.of_aac(data[1:])
    tags = TAG_READERS[sum(data[:1]) % len(TAG_READERS)](data[1:])
    gapless.stated_by_itunes(tags)
    tags = edits.lowered(edits.stretched(edits.excerpted(tags, 9, 99_999, 8000), 0.7, 3), -1)
    (
        id3.encode(tags),
        itunes.encode(tags),
        vorbis.comment_block(tags, with_cover=True, for_opus=True),
    )
    name = NameTemplate("{artist}/{year}/{tracknumber} {title} {album}").pattern("track", tags)
    assert [part[:1] not in ("", ".") and len(part.encode()) < 250 for part in name.split("/")] == [
        True
    ] * 3


def cue_seeds(path):
    save(path.with_name("album.flac"), song(0.1, 8000), 8000)
    text = (
        'REM DATE 1999\nPERFORMER "Déjà"\nTITLE "A"\nFILE "album.wav" WAVE\n TRACK 01 AUDIO\n'
        'TITLE "One"\nINDEX 01 00:00:00\n TRACK 02 AUDIO\nFLAGS DCP\nINDEX 00 00:00:02\n'
        "INDEX 01 00:00:04\nFILE album.flac WAVE\n TRACK 03 MODE1/2352\nINDEX 01 00:00:00\n"
    )
    return (text.encode(encoding) for encoding in ("utf-8", "cp1252", "utf-16"))


def read_cue(path, data):
    path = path.with_name("album.cue")
    path.write_bytes(data)
    tracks = cue.read(path).tracks
    assert tracks and all(track.end is None or track.start < track.end for track in tracks)
    for track in tracks[:4]:
        assert "/" not in from_text(track.name)
        if track.number and "/" not in track.file.replace("\\", "/"):  # only files of our own
            unpan.read(path, track=track.number)


def manifest_seeds(path):
    yield from (fixture.read_bytes() for fixture in FIXTURES.glob("*.json"))
    for method in ("adress", "duet", "learned", "pairwise", "sigmoid"):
        sources = ["L60", {"pan": 0.5, "delay": "1.5", "name": "é"}]
        text = json.dumps({"sources": sources, "settings": {"method": {"name": method}, "hop": 64}})
        yield from (text.encode(), text.encode("utf-16"))


def mutate_manifest(data, most_bytes, seed):
    """Half of the time an odd value, since changed bytes are seldom still JSON."""
    chance = random.Random(seed)
    of_a_key, in_a_list = (
        rb'(?<=": )("[^"]*"|[^,{}[\]]+|\[[^][]*]|{[^{}]*})',
        rb"-?[\d.]+(?=\s*[],])",
    )
    values = list(re.finditer(chance.choice([of_a_key, of_a_key, in_a_list]), data))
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
    found.fingerprint, found.checksums, manifest.inputs_of(path.parent)
    found.settings()
    if any(source.path or source._response for source in found.scene.sources):
        result = unpan.separate(song(0.02, 8000), 8000, unpan.Scene.load(path), threads=1)
        assert np.isfinite(result.stems).all()


def weights_seeds(path):
    return (fixture.read_bytes()[:-4] for fixture in FIXTURES.glob("*.weights"))


def read_weights(path, data):
    path.write_bytes(data + struct.pack("<I", zlib.crc32(data)))
    audio = song(0.02, 8000)
    if data.startswith(b"unpan-nn") or b"learned" in data[:64]:
        method = unpan.Learned(weights=path)
        result = unpan.separate(audio, 8000, [-0.5, 0.5], method=method, threads=1)
    else:
        result = unpan.split(audio, 8000, weights=path, threads=1)
    assert np.isfinite(result.stems).all()


TARGETS = {
    "containers": (container_seeds, read_container),
    "tags": (tag_seeds, carry_tags),
    "cues": (cue_seeds, read_cue),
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
