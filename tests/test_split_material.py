"""What the network of `split` is trained on: the library, the singers and the band."""

import io
import struct
import tarfile
from pathlib import Path

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose

import unpan
from signals import voices

pytest.importorskip("torch")

from training.split import band, midi, vocoder
from training.split.drums import play_drums
from training.split.effects import LENGTH, RATE
from training.split.formants import sing_vowels
from training.split.gear import Gear
from training.split.harmony import chromagram
from training.split.library import Library, read_libraries
from training.split.multisample import Multisample
from training.split.recording import Recording
from training.split.sampler import Sampler
from training.split.soloist import play_solo

KINDS = ("vocals", "drums", "bass", "other")
SOUNDFONT = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")
TIME = np.arange(LENGTH) / RATE


def write(root, names, length=800):
    for name, signal in zip(names, voices(len(names), length), strict=True):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(root / name, np.stack([signal, np.roll(signal, 3)], 1), 16000)
    return root


def harmony_of(*pitches):
    return chromagram(sum(np.sin(2 * np.pi * hz * TIME) for hz in pitches).astype("f4"))


def loudest_hertz(x):
    return abs(np.fft.rfft(x)).argmax() * RATE / len(x)


def piece():
    """Twenty seconds of a kick drum, a bass on A and a flute on the E above."""
    mido = pytest.importorskip("mido")
    track = [mido.Message("program_change", channel=n, program=p) for n, p in ((0, 33), (1, 73))]
    for _ in range(40):
        for kind, wait in (("note_on", 80), ("note_off", 400)):
            for n, (channel, key) in enumerate(((9, 36), (0, 33), (1, 76))):
                track.append(mido.Message(kind, channel=channel, note=key, time=wait * (n == 0)))
    mido.MidiFile(tracks=[mido.MidiTrack(track)]).save(file=(file := io.BytesIO()))
    return file.getvalue()


@pytest.fixture(scope="module")
def samplers():
    pytest.importorskip("tinysoundfont")
    if not SOUNDFONT.exists():
        pytest.skip("no SoundFont")
    return [Sampler(SOUNDFONT)]


def test_held_out_singers_and_songs_are_not_trained_on(tmp_path):
    names = [f"singing/{who}-{take}.wav" for who in "abcdefgh" for take in (1, 2)]
    names += [f"song{n}/{name}.wav" for n in range(8) for name in ("mixture", "lead_vox", "kick")]
    training, validation = read_libraries([write(tmp_path, names)], KINDS)
    singers = [{one.path.name[0] for one in part.singing} for part in (training, validation)]
    assert (len(singers[0]), len(singers[1]), singers[0] & singers[1]) == (7, 1, set())
    assert validation.songs[0] not in training.songs
    assert [kind for kind, _ in training.songs[0]] == ["drums", "vocals"]


def test_a_track_is_of_the_kind_that_it_names_and_otherwise_other(tmp_path):
    names = ["bass/Lead Guitar 2.wav", "bass/piano.wav", "bass/bass guitar.wav", "parts/bass/a.wav"]
    library = read_libraries([write(tmp_path, names)], (*KINDS, "guitar"))[0]
    assert [kind for kind, _ in library.songs[0]] == ["guitar", "bass", "other"]
    assert [one.path.name for one in library.bass] == ["a.wav"]


def test_midi_is_read_from_files_archives_and_wads(tmp_path):
    data = piece()
    (tmp_path / "a.mid").write_bytes(data)
    with tarfile.open(tmp_path / "a.tar.xz", "w:xz") as tar:
        for name in ("drummer1/1_rock_beat_4-4.mid", "drummer1/2_rock_fill_4-4.mid"):
            tar.add(tmp_path / "a.mid", name)
    directory = struct.pack("<2i8s", 12, len(data), b"D_E1M1")
    (tmp_path / "a.wad").write_bytes(
        struct.pack("<4s2i", b"IWAD", 1, 12 + len(data)) + data + directory
    )
    for name, is_groove in (("a.mid", False), ("a.tar.xz", True), ("a.wad", False)):
        (one,) = midi.read_pieces(tmp_path / name)
        assert one.is_groove == is_groove
        assert [program for program, _ in one.parts] == [midi.DRUMS, 33, 73]
        assert one.parts[1][1][1] == pytest.approx((7 / 12, 5 / 12, 33, 64 / 127))
    (tmp_path / "a.mid").write_text("not music")
    with pytest.raises(unpan.FileError, match="not a MIDI file"):
        midi.read_pieces(tmp_path / "a.mid")


def test_a_sampled_instrument_plays_between_its_recorded_notes(tmp_path):
    soundfile.write(tmp_path / "bass-a.wav", np.sin(2 * np.pi * 110 * TIME), RATE)
    (tmp_path / "bass-a.tsv").write_text("start\tframes\tmidi_note\tlayer\n0\t88200\t45\tf\n")
    instrument = Multisample(Recording.open(tmp_path / "bass-a.wav"))
    x = instrument.play([midi.Note(1, 1, 48, 0.8)], 0, np.random.default_rng(0))
    assert loudest_hertz(x) == pytest.approx(130.8, abs=1)
    assert not x[:RATE].any() and not x[int(2.1 * RATE) :].any()


def test_speech_is_sung_on_the_notes_that_the_band_plays(tmp_path):
    pytest.importorskip("pyworld")
    time = np.arange(32000) / 16000
    phase = 2 * np.pi * np.cumsum(130 + 20 * np.sin(3 * time)) / 16000
    speech = sum(np.sin(k * phase) / k for k in range(1, 30)) * np.sin(2 * np.pi * 2 * time) ** 2
    soundfile.write(tmp_path / "a.wav", 0.3 * speech, 16000)
    harmony, rng = harmony_of(349.2, 440, 523.3), np.random.default_rng(0)
    (lead,) = vocoder.sing_anew(Recording.open(tmp_path / "a.wav"), False, 1, harmony, 0.5, rng)
    assert np.corrcoef(chromagram(lead).sum(0), harmony.sum(0))[0, 1] > 0.4


def test_the_vocoder_is_never_given_a_pitch_that_overruns_its_buffer(tmp_path, monkeypatch):
    world, pitches = pytest.importorskip("pyworld"), []
    monkeypatch.setattr(
        world, "synthesize", lambda pitch, *_: pitches.extend(pitch) or np.ones(LENGTH)
    )
    soundfile.write(tmp_path / "a.wav", 0.3 * np.sign(np.sin(2 * np.pi * 110 * TIME)), RATE)
    voice = vocoder._analyse(Recording.open(tmp_path / "a.wav"))
    frames = np.arange(vocoder.FRAMES, dtype=float) % 100
    vocoder._synthesise(voice, frames, np.full_like(frames, 23), 1, np.random.default_rng(0))
    assert min(filter(None, pitches)) > 57  # where 23 is 31 Hz


@pytest.mark.parametrize("seed", range(3))
def test_the_synthesiser_sings_the_notes_that_the_band_plays(seed):
    harmony = harmony_of(220, 277.2, 329.6)
    sung = sing_vowels(harmony, 0.6, np.random.default_rng(seed))
    assert sung.shape == (LENGTH,)
    own, sharp = (chromagram(sung).sum(0) @ np.roll(harmony.sum(0), n) for n in (0, 3))
    assert own > 2 * sharp  # a semitone is three classes


def test_hard_tuning_flattens_a_vibrato_onto_the_scale():
    pytest.importorskip("pyworld")
    phase = 2 * np.pi * np.cumsum(224 * 2 ** (0.4 * np.sin(2 * np.pi * 5 * TIME) / 12)) / RATE
    voice = sum(np.sin(k * phase) / k for k in range(1, 12)).astype("f4")
    harmony = harmony_of(*220 * 2 ** (np.array([0, 2, 4, 5, 7, 9, 11]) / 12))
    tuned = vocoder.hard_tune(voice, harmony, np.random.default_rng(0))

    def steadiness(x):
        power = abs(np.fft.rfft(x[RATE : 2 * RATE])) ** 2
        return power[877:884].sum() / power[780:980].sum()  # at the fourth harmonic

    assert steadiness(tuned) > 0.7 > 3 * steadiness(voice)


def test_the_band_repeats_from_a_seed_and_its_bass_is_low(samplers):
    gear = Gear(Library(), samplers)
    bands = [band.play_band(gear, np.random.default_rng(3))[0] for _ in range(2)]
    for first, second in zip(*bands, strict=True):
        assert_allclose(first.audio, second.audio, atol=1e-3)
    assert [track.kind for track in bands[0][:2]] == ["drums", "bass"]
    power = abs(np.fft.rfft(bands[0][1].audio[0])) ** 2
    assert power[: 400 * LENGTH // RATE].sum() > 0.7 * power.sum()


def test_the_band_plays_the_notes_of_a_composed_piece(samplers, monkeypatch):
    monkeypatch.setattr(band, "_COMPOSED_SHARE", 1)
    gear = Gear(Library(pieces=[midi.Piece("a", piece())]), samplers)
    (drums, bass, lead), _ = band.play_band(gear, np.random.default_rng(0))
    assert (drums.kind, bass.kind) == ("drums", "bass")
    # Whichever harmonics are loudest, they are those of notes three octaves and a fifth apart.
    partial = 12 * loudest_hertz(bass.audio[0]) / loudest_hertz(lead.audio[0])
    assert min(abs(partial * k / n - 1) for k in (1, 2, 3) for n in (1, 2, 3, 4)) < 0.02


def test_a_drum_sounds_when_it_is_struck(samplers):
    notes = [midi.Note(2, 0.1, 36, 1), midi.Note(4, 0.1, 36, 0.3)]
    x = play_drums(notes, Gear(Library(), samplers), np.random.default_rng(0))[0]
    assert not x[: 2 * RATE].any()
    assert x[2 * RATE : 3 * RATE].std() > 2 * x[4 * RATE : 5 * RATE].std() > 0


@pytest.mark.parametrize("key", [60, 62.67, 66.33])
def test_a_soloist_keeps_to_the_key_and_tuning_of_the_band(samplers, key):
    harmony = harmony_of(*440 * 2 ** ((key + np.array([0, 2, 4, 5, 7, 9, 11]) - 69) / 12))
    rng = np.random.default_rng(0)
    solos = [play_solo(Gear(Library(), samplers), harmony, 0.5, rng) for _ in range(6)]
    assert {solo.kind for solo in solos} <= {"other", "guitar"}
    played = sum(chromagram(solo.audio[0]).sum(0) for solo in solos)
    # From flat to sharp, in thirds of a semitone.
    assert np.argmax([np.roll(played, shift) @ harmony.sum(0) for shift in range(-5, 6)]) == 5
