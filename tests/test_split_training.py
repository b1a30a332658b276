"""Training the network of `split`: the command, its data, and PyTorch against the shipped code."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner
from numpy.testing import assert_allclose

import unpan
from signals import voices

torch = pytest.importorskip("torch")

from training.split import mixtures, model, patches, singer, trainer  # noqa: E402
from training.split.__main__ import main  # noqa: E402
from training.split.band import play_band  # noqa: E402
from training.split.effects import LENGTH, RATE  # noqa: E402
from training.split.library import read_libraries  # noqa: E402
from training.split.sampler import Sampler  # noqa: E402
from training.split.score import Score  # noqa: E402
from training.split.soloist import play_solo  # noqa: E402
from unpan._weights.split import Weights  # noqa: E402
from unpan._weights.split_layout import CELL_WIDTHS, KINDS  # noqa: E402
from unpan.reference.split import filters  # noqa: E402

SMALL = Weights.decode((Path(__file__).parent / "fixtures/split-v1.weights").read_bytes())
SOUNDFONT = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")


def write(root, names, length=800):
    for name, signal in zip(names, voices(len(names), length), strict=True):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(root / name, np.stack([signal, np.roll(signal, 3)], 1), 16000)
    return root


def harmony_of(*pitches):
    time = np.arange(LENGTH) / RATE
    return singer.chromagram(sum(np.sin(2 * np.pi * hz * time) for hz in pitches).astype("f4"))


@pytest.fixture
def sampler():
    pytest.importorskip("tinysoundfont")
    if not SOUNDFONT.exists():
        pytest.skip("no SoundFont")
    return Sampler(SOUNDFONT)


def test_pytorch_equals_the_reference_and_its_gradients_are_right():
    network = model.Model(SMALL.shape)
    network.load(SMALL)
    cues = torch.randn(1, 9, 384, 10, generator=torch.Generator().manual_seed(0))
    expected = filters(SMALL, cues[0].numpy()).reshape(4, 4, 7, 384)
    assert_allclose(network(cues)[:, :, 0].detach(), expected, atol=1e-4)
    inputs = cues.double().requires_grad_()
    assert torch.autograd.gradcheck(network.double(), inputs, eps=1e-8, fast_mode=True)


def test_the_loss_sees_the_true_error_of_a_filter():
    generator = torch.Generator().manual_seed(0)
    take = {kind: (torch.randn(1, 2, LENGTH, generator=generator), [1.0]) for kind in KINDS}
    spectra, _ = mixtures.mix([take], np.random.default_rng(1), 40)
    gains = torch.rand(4, 4, 1, 40, len(CELL_WIDTHS), generator=generator)
    error = patches.errors(gains, patches.describe([(spectra, True)]))[0][:, 0]
    own, cross = gains[:, :, 0].repeat_interleave(torch.tensor(CELL_WIDTHS), -1).chunk(2)
    whole = spectra.sum(0)[:, None]
    true = (
        (own * whole + cross * whole.flip(0) - spectra.transpose(0, 1)).abs().square().sum((0, 2))
    )
    assert_allclose(error[:, :256], true[:, :256], rtol=1e-3)
    assert_allclose(error.sum(1), true.sum(1), rtol=0.1)  # wide cells are sampled


def test_held_out_singers_and_songs_are_not_trained_on(tmp_path):
    names = [f"singing/{who}-{take}.wav" for who in "abcdefgh" for take in (1, 2)]
    names += [f"song{n}/{name}.wav" for n in range(8) for name in ("mixture", "lead_vox", "kick")]
    training, validation = read_libraries([write(tmp_path, names)])
    singers = [{one.path.name[0] for one in part.singing} for part in (training, validation)]
    assert (len(singers[0]), len(singers[1]), singers[0] & singers[1]) == (7, 1, set())
    assert validation.songs[0] not in training.songs
    assert [kind for kind, _ in training.songs[0]] == ["drums", "vocals"]


def test_speech_is_sung_on_the_notes_that_the_band_plays(tmp_path):
    pytest.importorskip("pyworld")
    write(tmp_path, ["speech/a.wav", "backing/b.wav"])
    time = np.arange(32000) / 16000
    phase = 2 * np.pi * np.cumsum(130 + 20 * np.sin(3 * time)) / 16000
    speech = sum(np.sin(k * phase) / k for k in range(1, 30)) * np.sin(2 * np.pi * 2 * time) ** 2
    soundfile.write(tmp_path / "speech/a.wav", 0.3 * speech, 16000)
    harmony = harmony_of(349.2, 440, 523.3)
    lead = singer.sing(read_libraries([tmp_path])[0], harmony, 0.5, np.random.default_rng(0))[0]
    assert np.corrcoef(singer.chromagram(lead.audio[0]).sum(0), harmony.sum(0))[0, 1] > 0.4


def test_the_band_repeats_from_a_seed_and_its_bass_is_low(sampler):
    bands = []
    for rng in (np.random.default_rng(3), np.random.default_rng(3)):
        bands.append(play_band([sampler], Score.draw(rng), rng))
    for first, second in zip(*bands, strict=True):
        assert_allclose(first.audio, second.audio, atol=1e-3)
    assert [track.kind for track in bands[0][:3]] == ["drums", "bass", "other"]
    power = abs(np.fft.rfft(bands[0][1].audio[0])) ** 2
    assert power[: 400 * LENGTH // RATE].sum() > 0.7 * power.sum()


@pytest.mark.parametrize("key", [60, 62.67, 66.33])
def test_a_soloist_keeps_to_the_key_and_tuning_of_the_band(sampler, key):
    harmony = harmony_of(*440 * 2 ** ((key + np.array([0, 2, 4, 5, 7, 9, 11]) - 69) / 12))
    rng = np.random.default_rng(0)
    solos = [play_solo(sampler, Score.draw(rng), harmony, rng) for _ in range(6)]
    assert {solo.kind for solo in solos} == {"other"}
    played = sum(singer.chromagram(solo.audio[0]).sum(0) for solo in solos)
    # From flat to sharp, in thirds of a semitone.
    assert np.argmax([np.roll(played, shift) @ harmony.sum(0) for shift in range(-5, 6)]) == 5


def test_the_command_trains_on_musdb_folders_and_carries_on(tmp_path, monkeypatch):
    for name, value in (("_PATCHES", 3), ("_FRAMES", 12), ("_FIRST_TAKES", 1), ("_WARM_UP", 1)):
        monkeypatch.setattr(trainer, name, value)
    monkeypatch.setattr(model, "SHAPE", SMALL.shape)
    songs = write(tmp_path / "train", [f"A - B/{n}.wav" for n in (*KINDS, "mixture")], 7 * 16000)

    def train(name, steps, *flags):
        arguments = [str(songs), "-o", str(tmp_path / name), "--steps", str(steps), *flags]
        ended = CliRunner().invoke(main, arguments, catch_exceptions=False)
        return (tmp_path / name).read_bytes() if ended.exit_code == 0 else ended.output

    first = train("resumed", 1)
    shutil.copy(tmp_path / "resumed", tmp_path / "copied")
    assert train("resumed", 2) == train("straight", 2, "--threads", "2")
    before, after = Weights.decode(first), Weights.decode(train("copied", 2))
    assert (before.steps, after.steps) == (1, 2)
    assert 0 < abs(after.arrays["embed"] - before.arrays["embed"]).max() < 0.05
    assert "has had 2 steps" in train("copied", 2)

    audio, rate = unpan.read(songs / "A - B/mixture.wav", duration=0.5)
    own = unpan.split(audio, rate, weights=tmp_path / "copied").stems
    assert_allclose(own.sum(0), audio, atol=1e-5)
    assert not np.allclose(own, unpan.split(audio, rate).stems, atol=1e-3)

    (tmp_path / "copied").write_bytes(first[:-9])
    assert "damaged or cut short" in train("copied", 3)
    assert (tmp_path / "copied").read_bytes() == first[:-9]
