"""The built-in network of `split` gains from position, and bears faults in a recording."""

import numpy as np
import pytest

import unpan
from unpan._base.mixing import place
from unpan._demo import piece
from unpan._evaluation.metrics import sdr

RATE = piece.RATE
LENGTH = 8 * RATE
USUAL = ("C", "C", "C", "L60")


@pytest.fixture(scope="module")
def parts():
    chords, drums, bass, _ = piece.compose()[:, :LENGTH]
    return piece.sing()[:LENGTH], drums, bass, chords


def placed(parts, pans):
    return np.stack([place(x, unpan.Source(pan)) for x, pan in zip(parts, pans, strict=True)])


def split(truth):
    return unpan.split(truth.sum(0), RATE).stems


def vocals_sdr(truth, stems):
    return sdr(truth[:1], stems[:1])[0]


def test_a_voice_on_one_side_comes_cleaner_than_in_the_centre(parts):
    usual, wide = placed(parts, USUAL), placed(parts, ("R100", "L100", "L100", "L100"))
    assert vocals_sdr(wide, split(wide)) > vocals_sdr(usual, split(usual)) + 3


def test_a_voice_that_changes_sides_is_followed_within_two_seconds(parts):
    left, right = (placed(parts, (pan, "C", "C", "C")) for pan in ("L80", "R80"))
    moving = np.concatenate([left[:, : 2 * RATE], right[:, 2 * RATE :]], 1)
    later = np.s_[:, 4 * RATE : 5 * RATE]
    followed, still = (vocals_sdr(right[later], split(x)[later]) for x in (moving, right))
    assert followed > max(still - 1.5, 15)


def test_a_quiet_passage_is_heard_as_well_as_from_a_fresh_start(parts):
    """On average: any one note of this voice may pass for an instrument, either way."""
    truth, changes = placed(parts, USUAL), []
    second = np.s_[:, RATE // 10 : RATE // 10 + RATE]
    for drop in range(2 * RATE, 7 * RATE, RATE):
        quiet = truth[:, drop:] / 32
        heard = split(np.concatenate([truth[:, :drop], quiet], 1))[:, drop:], split(quiet)
        after, fresh = (vocals_sdr(quiet[second], stems[second]) for stems in heard)
        changes.append(after - fresh)
    assert min(np.mean(changes), np.median(changes)) > -1.5


def test_a_dc_offset_stays_out_of_the_vocals(parts):
    mix = placed(parts, USUAL).sum(0)
    shares = unpan.split(mix + mix.std(), RATE).stems.mean((1, 2)) / mix.std()
    assert shares[2:].sum() > 0.95
