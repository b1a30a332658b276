"""`unpan.nmf`: the three factorisations."""

import itertools
import pickle
import warnings
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import unpan
from duets import BRIGHT, HIGH, HOLLOW, LOW, RATE, duet, hummed, play
from signals import MASK_NAMES, agreement, noise
from unpan import nmf
from unpan._separation.nmf import recipes, updates, viterbi
from unpan._separation.nmf.guide import Guide
from unpan._separation.nmf.notes import as_ranges
from unpan._separation.nmf.settings import MAX_MINUTES

pytestmark = pytest.mark.filterwarnings("error")

MIX = duet().sum(axis=0)
SHORT = MIX[:RATE]


def guided(audio, rate, **options):
    return nmf.guided(audio, rate, hummed(), guide_rate=RATE, **options)


each_separator = pytest.mark.parametrize("separate", [guided, nmf.source_filter, nmf.shifted])
# In dB, where half the mix scores 3.
FLOORS = {guided: 10, nmf.source_filter: 10, nmf.shifted: 5}


def worst(true, result):
    return min(map(agreement, true, result.stems))


@each_separator
def test_a_duet_comes_apart_with_the_high_line_first(separate):
    result = separate(MIX, RATE)
    assert isinstance(result, unpan.Stems)
    assert (result.stems.dtype, result.sums_to_mix) == (np.float32, True)
    assert worst(duet(), result) > FLOORS[separate]


@pytest.mark.parametrize("rate", [44100, 96000])
def test_what_lies_above_the_factorised_band_is_kept(rate):
    audio = duet(rate).sum(axis=0) + 0.001 * noise(3 * rate)
    result = nmf.shifted(audio, rate)
    assert worst(duet(rate), result) > FLOORS[nmf.shifted]
    assert_allclose(result.stems.sum(axis=0), audio, atol=1e-6)


@each_separator
def test_stereo_keeps_its_image_even_in_opposite_phase(separate):
    mono = separate(SHORT, RATE).stems
    stereo = separate(np.stack([SHORT, -SHORT]), RATE, channels_first=True).stems
    assert agreement(np.stack([mono, -mono], axis=1), stereo) > 50


@pytest.mark.parametrize("backend", ["native", "numpy"])
def test_each_mask_gives_other_stems_that_sum_to_the_input(backend):
    masks = [*MASK_NAMES, unpan.DivergenceMask("kl", 1)]
    results = [nmf.shifted(SHORT, RATE, 3, mask=mask, backend=backend).stems for mask in masks]
    for stems in results:
        assert_allclose(stems.sum(axis=0), SHORT, atol=1e-6)
    assert all(agreement(a, b) < 60 for a, b in itertools.combinations(results, 2))


@each_separator
def test_only_the_seed_and_the_iterations_change_the_result(separate):
    separate = partial(separate, iterations=4)
    first = separate(SHORT, RATE, seed=7).stems
    assert_array_equal(separate(SHORT, RATE, seed=7).stems, first)
    assert not np.array_equal(separate(SHORT, RATE, seed=8).stems, first)
    assert not np.array_equal(separate(SHORT, RATE, seed=7, iterations=3).stems, first)
    assert agreement(first, separate(SHORT, RATE, seed=7, backend="numpy").stems) > 50


def test_the_number_of_threads_changes_nothing():
    audio = np.tile(MIX, 4)
    one, three = (nmf.shifted(audio, RATE, iterations=2, threads=n).stems for n in (1, 3))
    assert_array_equal(one, three)


@each_separator
def test_the_level_does_not_matter(separate):
    quiet, loud = (separate(SHORT * gain, RATE, iterations=4).stems / gain for gain in (1e-9, 1e9))
    assert agreement(quiet, loud) > 40


@each_separator
@pytest.mark.parametrize(
    "audio",
    [np.zeros(0), np.ones(1), np.zeros((900, 2)), np.ones(3000), noise(700), np.eye(1, 5000)[0]],
    ids=["empty", "a sample", "silence", "constant", "noise", "a click"],
)
def test_audio_without_notes_is_still_shared_out(separate, audio):
    warnings.filterwarnings("ignore", "The guide matches nothing")
    assert_allclose(separate(audio, RATE).stems.sum(axis=0), audio, atol=1e-5)


@pytest.mark.parametrize("separate", [nmf.source_filter, nmf.shifted])
def test_an_instrument_keeps_its_stem_across_a_long_silence(separate):
    true = np.hstack([duet(), np.zeros((2, 7 * RATE), np.float32), duet()[:, ::-1]])
    assert worst(true, separate(true.sum(axis=0), RATE)) > FLOORS[separate]


@each_separator
def test_a_recording_past_the_limit_is_refused_before_its_samples_are_looked_at(separate):
    audio = np.zeros(MAX_MINUTES * 60 * RATE + 1, np.float32)
    audio[0] = np.nan
    with pytest.raises(unpan.AudioError, match=f"at most {MAX_MINUTES} minutes"):
        separate(audio, RATE)


@each_separator
@pytest.mark.parametrize(
    "option", [{"iterations": 0}, {"seed": -1}, {"seed": 0.5}, {"mask": "soft"}, {"threads": 0}]
)
def test_a_bad_option_is_named(separate, option):
    with pytest.raises(unpan.SettingsError, match=next(iter(option))):
        separate(SHORT, RATE, **option)


def test_a_result_is_saved_and_remixed_like_any_other(tmp_path):
    result = guided(SHORT, RATE)
    assert [path.name for path in result.save(tmp_path)] == ["part.wav", "rest.wav", "extract.json"]
    assert_allclose(result.remix({"part": -np.inf}), result["rest"], atol=1e-6)


def test_recipes_travel_to_workers():
    guide = Guide.of(hummed()[:, None], RATE)
    for recipe in (recipes.GuidedRecipe.of(guide), recipes.SourceFilterRecipe.of("G3:E6,C2:E4")):
        assert pickle.loads(pickle.dumps(recipe)).request(RATE) == recipe.request(RATE)


class TestGuided:
    def test_the_guide_chooses_the_part(self):
        assert worst(duet()[::-1], nmf.guided(MIX, RATE, hummed(LOW))) > 8

    @pytest.mark.parametrize("late", [0.25, 1, -0.7])
    def test_a_quiet_guide_out_of_time_loses_under_1_db(self, late):
        audio, true = np.pad(MIX, RATE), np.pad(duet(), ((0, 0), (RATE, RATE)))
        guide = np.pad(hummed(), (round((1 + late) * RATE), 0)) / 1000
        result = nmf.guided(audio, RATE, guide)
        assert result.guide_offset == pytest.approx(late, abs=0.02)
        in_time = nmf.guided(audio, RATE, np.pad(hummed(), RATE))
        assert worst(true, result) > worst(true, in_time) - 1

    @pytest.mark.parametrize(("notes", "part", "octave"), [(HIGH, 0, -1), (LOW, 1, 1)])
    def test_a_guide_may_be_an_octave_away(self, notes, part, octave):
        true = np.stack([play(HIGH, BRIGHT), play(LOW, BRIGHT)])
        result = nmf.guided(true.sum(axis=0), RATE, hummed(notes, octave=octave))
        assert result.guide_octave == octave
        assert agreement(true[part], result["part"]) > 10

    def test_a_guide_may_have_another_rate_type_and_channels(self):
        sung = (hummed(rate=22050) * 2**15).astype(np.int16)
        result = nmf.guided(MIX, RATE, np.stack([sung, -sung], axis=1), guide_rate=22050)
        assert (result.guide_octave, abs(result.guide_offset) < 0.02) == (0, True)
        assert worst(duet(), result) > 10

    def test_where_the_guide_has_ended_all_goes_to_the_rest(self):
        part = nmf.guided(np.tile(MIX, 6), RATE, hummed())["part"]
        assert agreement(duet()[0], part[: len(MIX)]) > 10
        assert abs(part[len(MIX) + RATE // 2 :]).max() < 1e-4

    def test_a_long_guide_is_aligned_where_it_sounds(self, monkeypatch):
        monkeypatch.setattr(recipes, "_ALIGNING_SECONDS", 3)
        audio, guide = np.pad(MIX, (6 * RATE, 0)), np.pad(hummed(), (6 * RATE + 4000, 20 * RATE))
        result = nmf.guided(audio, RATE, guide, iterations=1)
        assert result.guide_offset == pytest.approx(0.5, abs=0.02)

    def test_a_guide_that_drags_and_rushes_is_followed(self):
        time = np.arange(len(MIX))
        uneven = play(HIGH, HOLLOW, shift=0.7)[
            time + (600 * np.sin(time / 3820)).astype(int) // 200 * 200
        ]
        assert worst(duet(), nmf.guided(MIX, RATE, uneven)) > 10

    @pytest.mark.parametrize("guide", [np.zeros(RATE), np.full(RATE, 0.1), np.zeros(0)])
    def test_a_silent_guide_is_refused(self, guide):
        with pytest.raises(unpan.AudioError, match="guide is silent"):
            nmf.guided(MIX, RATE, guide)

    @pytest.mark.parametrize(
        "guide", [noise(3 * RATE), hummed([55 + 7 * n % 17 for n in range(20)])]
    )
    def test_a_guide_that_matches_nothing_gets_a_warning(self, guide):
        with pytest.warns(unpan.UnpanWarning, match="matches nothing"):
            result = nmf.guided(MIX, RATE, guide, iterations=1)
        assert result.guide_offset == 0

    @pytest.mark.parametrize("guide", [np.full(9, np.nan), np.ones((900, 3)), "humming.m4a"])
    def test_a_fault_in_the_guide_is_not_blamed_on_the_recording(self, guide):
        with pytest.raises(unpan.AudioError, match="The guide cannot be used"):
            nmf.guided(MIX, RATE, guide)


class TestSourceFilter:
    def test_stems_come_in_the_order_of_the_ranges(self):
        assert worst(duet()[::-1], nmf.source_filter(MIX, RATE, [(45, 60), (65, 84)])) > 10

    def test_lines_that_cross_are_told_apart_by_timbre(self):
        up, down = (55, 57, 60, 62, 66, 68, 70, 59), (69, 67, 65, 58, 56, 54, 61, 64)
        true = np.stack([play(up, HOLLOW, 4), play(down, BRIGHT, 4)])
        result = nmf.source_filter(true.sum(axis=0), RATE)
        assert max(worst(true, result), worst(true[::-1], result)) > 10

    def test_two_of_a_kind_are_told_apart_by_their_lines(self):
        true = np.stack([play(HIGH, BRIGHT, shift=-9), play(LOW, BRIGHT)])
        assert worst(true, nmf.source_filter(true.sum(axis=0), RATE)) > 8

    def test_a_resting_instrument_takes_nothing(self):
        true = np.stack([play((74, 77, None, None, 79, 75), HOLLOW), duet()[1]])
        stem = nmf.source_filter(true.sum(axis=0), RATE).stems[0]
        assert stem[RATE + 1000 : 2 * RATE - 1000].std() < 0.1 * true[1].std()

    def test_a_trio(self):
        true = np.stack([duet()[0], play((63, 66, 61, 65, 62), (1, 0.3, 0.1)), duet()[1]])
        assert worst(true, nmf.source_filter(true.sum(axis=0), RATE, 3)) > 8

    def test_ranges_at_the_ends_of_the_keyboard_still_share_the_mix(self):
        stems = nmf.source_filter(SHORT, RATE, "A0:A0,C8:C8").stems
        assert_allclose(stems.sum(axis=0), SHORT, atol=1e-6)

    @pytest.mark.parametrize(
        "given",
        ["G3:E6, c2:E4", "55:88,36:64", [("G3", 88), "B#1:Fb4"], np.array([[55, 88], [36, 64]])],
    )
    def test_notes_are_names_or_numbers(self, given):
        assert as_ranges(given) == ((55, 88), (36, 64))

    @pytest.mark.parametrize(
        ("given", "words"),
        [
            (1, "from 2 to 8"),
            (2.5, "whole number"),
            ("G3:E6", "not for 1"),
            ((55, 88), "not a range"),
            ("G3-E6,C2-E4", "not a range"),
            ("E6:G3,C2:E4", "lowest note first"),
            ("H3:E6,C2:E4", "'H3' is not a note"),
            ([(196, 1319), (65, 330)], "196 is not a note"),
        ],
    )
    def test_bad_instruments_are_explained(self, given, words):
        with pytest.raises(unpan.SettingsError, match=words):
            nmf.source_filter(SHORT, RATE, given)


def test_each_update_lowers_the_divergence():
    V = abs(noise(40, 30))
    H, W = updates.random_factors(V, 5, np.random.default_rng(0))
    divergences = []
    for _ in range(20):
        model = H @ W + updates.NOISE_FLOOR
        divergences.append((V * np.log(V / model) - V + model).sum())
        H, W = updates.iterate(V, H, W)
    assert (np.diff(divergences) < 0).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_paths_are_the_best_of_all(seed):
    scores, costs = noise(6, 3, seed=seed), noise(3, 3, seed=seed + 9)
    paths = map(np.array, itertools.product(range(3), repeat=6))
    best = max(paths, key=lambda p: scores[range(6), p].sum() - costs[p[:-1], p[1:]].sum())
    assert_array_equal(viterbi.best_path(scores, costs), best)

    on, switch = noise(8, seed=seed), noise(7, seed=seed + 9)
    paths = map(np.array, itertools.product([False, True], repeat=8))
    cheapest = min(paths, key=lambda p: on @ p + switch @ np.diff(p))
    assert_array_equal(viterbi.cheapest_switching(on, switch), cheapest)
