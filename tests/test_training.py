"""The training command, its data, and the PyTorch model against the shipped code."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

import unpan
from signals import RATE, agreement, noise, voices
from unpan import _core

torch = pytest.importorskip("torch")

from training.learned import layouts, takes, trainer  # noqa: E402
from training.learned.__main__ import main  # noqa: E402
from training.learned.library import read_library  # noqa: E402
from training.learned.loss import loss  # noqa: E402
from training.learned.mixtures import Batch, draw_batch  # noqa: E402
from training.learned.model import Model  # noqa: E402
from unpan._weights.learned import Layer, Stage  # noqa: E402
from unpan.reference.learned import learned  # noqa: E402
from unpan.reference.learned_cues import own_basis  # noqa: E402
from unpan.reference.steering import MixingModel  # noqa: E402

TINY = [Stage(8000, 4, (Layer(3, 3, 1, True),))]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A song of a mono, a stereo and a silent stem, and two unrelated recordings."""
    torch.set_num_threads(1)
    root = tmp_path_factory.mktemp("recordings")
    first, second, third = voices(3, 6 * RATE)
    files = {
        "song/a.wav": first,
        "song/b.flac": np.stack([second, 0.5 * np.roll(second, 9)], axis=1),
        "song/rests.wav": 0 * first,
        "crowd/a.wav": third,
        "crowd/b.wav": first[:RATE],
    }
    for name, audio in files.items():
        (root / name).parent.mkdir(exist_ok=True)
        soundfile.write(root / name, audio, RATE)
    return root


@pytest.fixture(scope="module")
def library(folder):
    return read_library([folder])


@pytest.fixture(scope="module")
def pool(library):
    return [takes.record(library, np.random.default_rng(seed)) for seed in (0, 2, 4)]


def train(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


def test_folders_of_equal_lengths_are_songs(library):
    assert [len(group) for group in library.songs + library.crowds] == [2, 2]
    assert len(library.songs) == 1
    mid, side = library.songs[0][1]
    assert mid.std() == pytest.approx(1) and 0 < side.std() < 1


def test_some_mixtures_are_clean_and_some_are_wide(pool):
    batch = draw_batch(pool, np.random.default_rng(0), 3, (30, 8, 64), (500, 3000))
    along, across = (
        np.sum(abs(part) ** 2, axis=(0, 2, 3)) for part in own_basis(batch.images, batch.steering)
    )
    assert np.sum(across < 1e-10 * along) > 5
    assert np.sum(across > 1e-3 * along) > 5
    assert batch.hertz.min() > 450 and batch.hertz.max() < 3000


@pytest.mark.parametrize("sources", [2, 3, 5, 7])
@pytest.mark.parametrize("kind", [layouts.record, layouts.mistaken])
def test_a_record_has_a_full_centre_and_its_instruments_go_to_the_nearest_position(kind, sources):
    for seed in range(30):
        layout = kind(np.random.default_rng(seed), sources)
        assert len(set(layout.told)) == sources
        assert np.sum(abs(layout.pans) < 0.15) >= 2
        distances = abs(layout.pans[:, None] - layout.told)
        assert np.all(abs(layout.pans - layout.told[layout.owners]) == distances.min(axis=1))


def test_singers_and_finished_mixes_join_the_takes(folder, library, monkeypatch):
    monkeypatch.setattr(takes, "_SYNTHETIC_SHARE", 0)
    monkeypatch.setattr(takes, "_CROWD_SHARE", 0)
    monkeypatch.setattr(takes, "_MIX_SHARE", 1)
    monkeypatch.setattr(takes, "_SUNG_SHARE", 1)

    def loudest_hertz(library):
        take = takes.record(library, np.random.default_rng(0))
        return take.bin_hz * abs(take.spectra[:, 0]).sum(axis=1).argmax(axis=1)

    whistle = np.sin(2 * np.pi * 3500 / takes.RATE * np.arange(takes.TAKE_LENGTH))
    stereo = [np.stack([whistle, whistle])]
    assert np.sum(loudest_hertz(library) > 3400) == 0
    assert np.sum(loudest_hertz(replace(library, singers=stereo)) > 3400) == 1
    assert np.sum(loudest_hertz(replace(library, mixes=stereo)) > 3400) == 3
    more = read_library([folder], [folder / "crowd"], [folder / "song"])
    assert (len(more.singers), len(more.mixes)) == (2, 2)


def test_stems_that_cancel_each_other_cost_more_than_their_error():
    images = noise(2, 2, 1, 8, 32, 2).view(np.complex64)[..., 0]
    steering = np.eye(2, dtype=np.complex64)[:, :, None, None, None]
    batch = Batch(images, steering, np.zeros((1, 1, 32), np.float32))
    truth = [torch.from_numpy(part) for part in own_basis(images, steering)]
    (loud, loud_score), (quiet, quiet_score) = (
        loss([tuple(gain * part for part in truth)], batch) for gain in (1.8, 0.2)
    )
    assert loud_score == pytest.approx(quiet_score, abs=1e-3)
    assert loud > quiet + 0.5


def test_the_reference_equals_the_pytorch_model(pool):
    torch.manual_seed(0)
    model = Model(trainer.STAGES)
    for network in model.networks:
        network.head.reset_parameters()  # so that the network has a say
    mixing = MixingModel((-0.6, 0.1, 0.7), (2, 0, -1), 48, 1175)  # bins of 12.5 Hz
    steering, hertz = mixing.steering[:, :, None], 12.5 * np.arange(48, dtype=np.float32)
    images = draw_batch(pool, np.random.default_rng(1), 3, (1, 44, 48), (0, 4000)).images
    images[..., 40:, :] = 0  # the silence that the look-ahead meets at the end
    batch = Batch(images, steering[:, :, None], hertz[None, None])
    expected = torch.stack(model(batch, 2)[-1]).detach().numpy()[:, :, 0, :40]
    stems = learned(
        images.sum(axis=0)[:, 0, :40], mixing, _core.read_weights(model.export(), "learned")
    )
    assert agreement(expected, np.stack(own_basis(stems, steering))) > 80


def test_training_lowers_the_error(library, pool, monkeypatch):
    batch = draw_batch(pool, np.random.default_rng(9), 3, (2, 12, 32), (0, 1000))
    monkeypatch.setattr(trainer, "draw_batch", lambda *_: batch)
    monkeypatch.setattr(trainer, "record", lambda *_: pool[0])
    monkeypatch.setattr(trainer, "_LEAD", 0)
    monkeypatch.setattr(trainer, "_WARM_UP", 1)
    monkeypatch.setattr(trainer, "_PEAK_RATE", 1e-2)
    run = trainer.Trainer(library, 0, TINY)
    scores = [run.step(0) for _ in range(60)]
    assert scores[-1] > scores[0] + 0.5


def test_a_resumed_run_equals_an_unbroken_one(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(takes, "_SYNTHETIC_SHARE", 0)
    whole, broken = tmp_path / "whole.weights", tmp_path / "broken.weights"
    result = train(folder, "-o", whole, "--steps", 3)
    assert result.exit_code == 0 and "100%  step 3" in result.output
    found = unpan.separate(noise(900, 2), RATE, [-1, 0, 1], method=unpan.Learned(weights=whole))
    assert abs(found.residual).max() < 1e-4

    train(folder, "-o", broken, "--steps", 2)  # still warming up, so the rates are the same
    assert broken.read_bytes() != whole.read_bytes()
    step, taken = trainer.Trainer.step, []
    monkeypatch.setattr(trainer.Trainer, "step", lambda *args: taken.append(1) or step(*args))
    train(folder, "-o", broken, "--steps", 3)
    assert len(taken) == 1
    assert broken.read_bytes() == whole.read_bytes()

    other = train(folder, "-o", broken, "--steps", 4, "--seed", 1)
    assert other.exit_code == 1 and "another seed" in other.output
    assert broken.read_bytes() == whole.read_bytes()


def test_mistakes_get_a_sentence(folder, tmp_path):
    def refusal(source, name, *options):
        result = train(source, "-o", tmp_path / name, *options)
        assert isinstance(result.exception, SystemExit)
        return result.output

    assert "--minutes or --steps" in refusal(folder, "a")
    assert "no audio" in refusal(tmp_path, "a", "--steps", 1)
    (tmp_path / "a.wav").write_text("not audio")
    assert "a.wav" in refusal(tmp_path, "a", "--steps", 1)
    assert "has no checkpoint" in refusal(folder, "a.wav", "--steps", 1)
    (tmp_path / "a.checkpoint").write_text("not a checkpoint")
    assert "not a checkpoint" in refusal(folder, "a", "--steps", 1)
