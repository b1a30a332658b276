"""Training the network of `split`: the command, and PyTorch against the shipped code."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner
from numpy.testing import assert_allclose

import unpan
from listening import listening
from recordings import load, run, tree
from signals import voices

torch = pytest.importorskip("torch")

from training.split import mixtures, model, patches, trainer  # noqa: E402
from training.split.__main__ import main  # noqa: E402
from training.split.effects import LENGTH, RATE  # noqa: E402
from unpan._weights.network import Network  # noqa: E402
from unpan._weights.split_layout import CELLS, FINE_CELLS  # noqa: E402
from unpan.reference import split_grid, stft  # noqa: E402
from unpan.reference.split import stem_spectra  # noqa: E402

FIXTURES = Path(__file__).parent / "fixtures"
SMALL = Network.read(FIXTURES / "split-v2.weights").weights
KINDS = ("vocals", "drums", "bass", "other")


def mixture(kinds, layout, seed=1, frames=40):
    generator = torch.Generator().manual_seed(0)
    take = {kind: (torch.randn(1, 2, LENGTH, generator=generator), [1.0]) for kind in kinds}
    return mixtures.mix([take], kinds, layout, np.random.default_rng(seed), frames)


@pytest.fixture
def train(tmp_path, monkeypatch):
    """Runs the command on a tiny network. Returns the weights file, or else the message."""
    quick = {"_PATCHES": 3, "FRAMES": 12, "_FIRST_TAKES": 1, "_WARM_UP": 1, "_COOL_DOWN": 1e-9}
    for name, value in quick.items():
        monkeypatch.setattr(trainer, name, value)
    monkeypatch.setattr(model, "STAGES", SMALL.shape.stages)
    monkeypatch.chdir(tmp_path)

    def command(name, steps, *flags):
        arguments = ["train", "-o", name, "--steps", str(steps), *flags]
        ended = CliRunner().invoke(main, arguments, catch_exceptions=False)
        return Path(name).read_bytes() if ended.exit_code == 0 else ended.output

    return command


def write_song(folder, tracks):
    folder.mkdir(parents=True)
    for name, signal in {**tracks, "mixture": sum(tracks.values())}.items():
        soundfile.write(folder / f"{name}.wav", np.stack([signal, np.roll(signal, 3)], 1), 16000)


@pytest.fixture
def _musdb(tmp_path):
    write_song(tmp_path / "train/A - B", dict(zip(KINDS, voices(4, 7 * 16000), strict=True)))


@pytest.mark.parametrize("layout", [mixtures.Layout(wide=True), mixtures.Layout(mono=True, lag=6)])
def test_pytorch_equals_the_reference(layout):
    kinds = SMALL.shape.kinds
    made = mixture(kinds, layout)
    mix = np.pad(made.stems.sum(0).numpy(), ((0, 0), (0, 0), (0, 1)))
    mix[..., 1::2] *= -1  # from phases at the centre of the frame
    expected = np.stack([*stem_spectra(mix, RATE, SMALL, [[k] for k in range(len(kinds))])])
    network = model.Model(SMALL.shape)
    network.load(SMALL)
    stems = network(patches.describe(made, np.random.default_rng(0))).last.detach()
    magnitudes = stems.square().sum(1).sqrt()[..., :FINE_CELLS]
    assert_allclose(magnitudes, abs(expected[..., :FINE_CELLS]), atol=1e-3 * magnitudes.std())


def test_the_loss_sees_the_error_that_is_left_after_overlap_add():
    window, hop = split_grid.framing(RATE)
    parts = torch.randn(2, 2, 60, 384, generator=torch.Generator().manual_seed(0))
    parts[..., FINE_CELLS - 8 :] = parts[..., :8] = parts[..., :2, :] = parts[..., -2:, :] = 0
    spectra = np.pad(torch.complex(*parts).numpy(), ((0, 0), (0, 0), (0, 2049 - 384)))
    spectra[..., 1::2] *= -1
    left = stft.stft(stft.istft(spectra, window, hop, 59 * hop), window, hop)
    assert patches.heard(parts) == pytest.approx(np.sum(abs(left) ** 2), rel=0.01)
    assert patches.heard(parts) < 0.6 * parts.square().sum()


def test_a_drop_in_level_is_scored_as_if_there_were_none():
    made = mixture(KINDS, mixtures.Layout(step_db=-30), frames=60)
    heard = made.stems.abs().square().sum((0, 1, 3))
    scored = patches.describe(made, np.random.default_rng(0)).stems.square().sum((0, 1, 2, 4))
    assert heard[-8:].sum() / heard[2:10].sum() == pytest.approx(1e-3, rel=0.3)
    assert scored[-8:].sum() / scored[2:10].sum() == pytest.approx(1, rel=0.5)


def test_a_dc_offset_belongs_to_the_bass():
    offsets = mixture(KINDS, mixtures.Layout(dc=3)).stems[..., 0].mean(-1).abs().sum(1)
    assert offsets[KINDS.index("bass")] > 0.95 * offsets.sum()


def test_noise_is_no_voice_and_of_no_known_kind():
    made = mixtures.mix([{}], KINDS, mixtures.Layout(noisy=True), np.random.default_rng(1), 40)
    assert made.stems.abs().sum((1, 2, 3)).nonzero().flatten().tolist() == [len(KINDS) - 1]
    assert made.known.tolist() == [kind == "vocals" for kind in KINDS]


@pytest.mark.usefixtures("_musdb")
def test_the_command_trains_on_musdb_folders_and_carries_on(train):
    first = train("resumed", 1)
    shutil.copy("resumed", "copied")
    assert train("resumed", 2) == train("straight", 2, "--threads", "2")
    before = Network.read("copied").weights
    train("copied", 2)
    after = Network.read("copied").weights
    assert (before.steps, after.steps) == (1, 2)
    assert 0 < abs(after.arrays["unfold"] - before.arrays["unfold"]).max() < 0.05
    assert "has had 2 steps" in train("copied", 2)
    assert "another seed" in train("copied", 3, "--seed", "1")
    assert "give those as --kinds" in train("copied", 3, "--kinds", "vocals,other")
    soundfile.write("train/A - B/piano.wav", voices(1, 800)[0], 16000)
    assert "set of recordings" in train("copied", 3)

    Path("copied").write_bytes(first[:-9])
    assert "damaged or cut short" in train("copied", 3)
    assert Path("copied").read_bytes() == first[:-9]
    shutil.copy(FIXTURES / "split-v1.weights", "old")
    assert "version 1 network" in train("old", 3)
    assert "other than backing" in train("new", 3, "--kinds", "vocals,backing")


@pytest.mark.usefixtures("_musdb")
def test_the_weights_at_the_end_of_a_leg_are_enough_to_carry_on_exactly(train, monkeypatch):
    monkeypatch.setattr(trainer, "LEG_STEPS", 2)
    monkeypatch.setattr(trainer, "_SETTLING", 1)
    Path("moved").write_bytes(train("stopped", 2))
    assert train("moved", 3) == train("straight", 3)


def test_someone_with_multitracks_can_train_guitar_and_piano_stems(train, monkeypatch):
    monkeypatch.setattr(trainer, "_PHASES", [trainer._PHASES[0]._replace(rate=1e-2)])
    monkeypatch.setattr(trainer, "quickest_type", lambda: torch.float32)  # on any processor
    monkeypatch.setattr(trainer, "_COOL_DOWN", 0.5)
    time = np.arange(7 * 16000) / 16000
    bands = {"vocals": 1100, "guitar": 2400, "piano": 150}
    tracks = {
        kind: 0.2 * np.sin(2 * np.pi * hz * time + np.sin(9 * time)) for kind, hz in bands.items()
    }
    write_song(Path("train/song"), tracks)
    assert isinstance(train("mine.weights", 60, "--kinds", "vocals,guitar,piano"), bytes)

    audio, rate = unpan.read("train/song/mixture.wav")
    result = unpan.split(audio, rate, weights="mine.weights")
    assert result.names == tuple(bands)
    for kind in bands:
        true = load(f"train/song/{kind}.wav")
        assert np.sum((result[kind] - true) ** 2) < 0.25 * np.sum(true**2)

    flags = "--weights", "mine.weights", "--kinds", "piano"
    assert run("split", "train/song/mixture.wav", *flags).status == 0
    assert tree(Path("separated/mixture")) == ["backing.wav", "piano.wav", "split.json"]
    assert_allclose(load("separated/mixture/piano.wav"), result["piano"], atol=1e-6)

    with listening(Path("train/song/mixture.wav"), weights=Path("mine.weights")) as client:
        assert client.stems("kind") == list(bands)
        choice = {"view": "kind", "gains": {"vocals": None, "piano": None}}
        assert_allclose(client.hear(choice), result["guitar"], atol=1e-5)
        assert all("mine.weights" in client.command(what, choice) for what in ("heard", "stems"))
        assert "guitar.wav" in client.save("stems", choice)["result"]["files"]


def test_a_soloist_in_the_vocals_costs_by_its_amplitude():
    def cost(amplitude):
        spectra = torch.ones(2, 2, 2, 20, CELLS) * torch.tensor([amplitude, 1]).view(2, 1, 1, 1, 1)
        mix = patches.heard(spectra[1]).view(1)
        return patches.leak(patches.Errors(spectra, None, None, mix), 0).item()

    assert [cost(1), cost(0.5)] == pytest.approx([1, 0.5], abs=0.01)
    assert 0 < cost(0) < 0.06  # so that its gradient is finite
