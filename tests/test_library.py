"""Folders of tracks, on any executor."""

import multiprocessing
import os
import pickle
import signal
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import systems
import unpan
from recordings import PANS, RATE, encode, load, run, save, song, start_command, tree
from unpan._jobs.placing import find_tracks
from unpan._separation.methods import METHODS

TRACKS = ("a/01.flac", "a/01.mp3", "b/01.FLAC", "b/deep/...Baby.wav", "no extension")
FOLDERS = ["a/01-flac", "a/01-mp3", "b/01", "b/deep/...Baby", "no extension"]


@pytest.fixture
def library(tmp_path):
    root = tmp_path / "music"
    for seed, name in enumerate(TRACKS):
        save(root / name, song(0.25, seed=seed), format=None if "." in name else "FLAC")
    (root / "a/cover.jpg").write_bytes(b"\xff\xd8\xff\xe0" + bytes(99))
    (root / "a/cover.heic").write_bytes(b"\0\0\0\x18ftypheic" + bytes(99))
    (root / "a/list.m3u").write_text("01.flac\n", "utf-16")
    (root / "a/._01.flac").write_bytes(b"\0\5\x16\7" + bytes(99))
    if not systems.ON_WINDOWS:
        (root / "b/again").symlink_to(root)
    return root


def assert_complete(results):
    assert results
    for result in results:
        stems = [load(file) for file in result.files[:-1]]
        assert_allclose(np.sum(stems, axis=0), unpan.read(result.path)[0], atol=1e-5)


def folders(paths, out):
    return [track.folder.relative_to(out).as_posix() for track in find_tracks(paths, out)]


@pytest.mark.parametrize("out", ["stems", "music/stems", "music"])
def test_the_tree_is_mirrored_and_our_output_passed_over(library, out):
    out = library.parent / out
    if out == library:  # its folder would need the name of the file itself
        (library / "no extension").unlink()
    results = unpan.separate_files(library, out, PANS)
    expected = FOLDERS[: 4 if out == library else 5]
    assert [result.folder.relative_to(out).as_posix() for result in results] == expected
    assert_complete(results)
    assert run("extract", library / TRACKS[2], "--pan", "C", "-o", out / "b").status == 0
    again = unpan.separate_files(library, out, PANS)
    assert [result.status for result in again] == ["skipped"] * len(expected)


def test_tracks_never_share_a_folder(tmp_path):
    names = ["a/01.flac", "b/01.flac", "b/01.mp3", "b/x.wav", "b/X.WAV", "b/x-wav.ogg", "c/y.wav"]
    paths, out = [tmp_path / name for name in names], tmp_path / "out"
    by_case = ["x"] if systems.ON_WINDOWS else ["x-wav-2", "X-WAV-3"]  # there they are one file
    assert folders([*paths, paths[0]], out) == [
        *("a/01", "b/01-flac", "b/01-mp3", *by_case, "x-wav", "y")
    ]
    for name in ("one/live.wav", "one/live/01.wav", "two/live/01.wav"):
        save(tmp_path / name, song(0.01))
    assert folders([tmp_path / "one"], out) == ["live/01", "live-wav"]
    assert folders([tmp_path / "one", tmp_path / "two"], out)[::2] == ["one/live/01", "two/live/01"]
    assert len(set(folders([tmp_path / "one/live", tmp_path / "two/live"], out))) == 2


def test_stems_do_not_land_on_another_input():
    assert folders([Path("out/song/C.wav"), Path("song.wav")], Path("out")) == ["C", "song-wav"]


@pytest.mark.parametrize("jobs", [1, 3])
def test_one_bad_track_does_not_stop_the_rest(library, tmp_path, jobs):
    (library / "a/00.mp3").write_text("not found")
    save(library / "b/mono.wav", song()[:, :1])
    arguments = ("separate", library, "-o", tmp_path / "out", "--pan", "L60,C,R60", "-j", jobs)
    ended = run(*arguments)
    assert ended.status == 1
    assert ended.out.endswith("5 separated, 0 skipped, 2 failed.\n")
    first, second = ended.err.splitlines()
    assert "00.mp3 is not audio" in first
    assert "mono.wav is mono" in second
    assert len(tree(tmp_path / "out")) == 5 * 4
    assert run(*arguments).out.endswith("0 separated, 5 skipped, 2 failed.\n")


def test_failures_and_warnings_stay_with_their_tracks(tmp_path):
    paths = [tmp_path / "gone.wav", save(tmp_path / "same.wav", song()[:, [0, 0]]), tmp_path / "e"]
    paths[2].mkdir()
    with ThreadPoolExecutor(2) as pool, pytest.warns(unpan.UnpanWarning) as caught:
        gone, same, empty = unpan.separate_files(paths, tmp_path / "out", PANS, executor=pool)
    assert (gone.status, same.status, empty.status) == ("failed", "done", "failed")
    assert "no such file" in gone.error
    assert "identical" in same.warnings[0]
    assert "holds no audio" in empty.error
    assert all(str(path) in str(one.message) for path, one in zip(paths, caught, strict=True))


def test_only_the_same_work_is_skipped(tmp_path):
    path, out = save(tmp_path / "song.wav"), tmp_path / "out"
    first = unpan.separate_file(path, out, PANS)
    os.utime(path, (0, 0))
    again = unpan.separate_file(path, out, PANS, threads=2)
    assert (again.status, again.files, again.sources) == ("skipped", first.files, first.sources)
    for change in ({"method": "duet"}, {"duration": 0.5}, {"bits": 24}, {"sources": None}):
        with pytest.raises(unpan.FileError, match="exists already"):
            unpan.separate_file(path, out, **{"sources": PANS} | change)
    with pytest.raises(unpan.FileError, match="exists already"):
        unpan.separate_file(save(path, song(seed=1)), out, PANS)


def test_a_lost_stem_is_put_back_and_an_edited_one_kept(tmp_path):
    path = save(tmp_path / "song.wav")
    lost, edited, *_ = unpan.separate_file(path, tmp_path, PANS).files
    before = load(lost)
    lost.unlink()
    edited.write_text("mine")
    with pytest.warns(unpan.UnpanWarning, match="no longer audio"):
        assert unpan.separate_file(path, tmp_path, PANS).status == "done"
    assert_array_equal(load(lost), before)
    assert edited.read_text() == "mine"


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_process_pools_after_the_parent_has_used_threads(library, tmp_path, start):
    if start not in multiprocessing.get_all_start_methods():
        pytest.skip(f"no {start} here")
    expected = unpan.separate(song(), RATE, PANS, threads=3)
    with ProcessPoolExecutor(1, multiprocessing.get_context(start)) as pool:
        results = unpan.separate_files([library], tmp_path / "out", executor=pool, threads=2)
        returned = pool.submit(unpan.separate, song(), RATE, expected.sources, threads=3).result()
    assert_complete(results)
    assert_array_equal(returned.stems, expected.stems)


def test_a_remix_travels_to_another_process(library, tmp_path):
    options = {"mute": "lead", "name": "{title}", "album_gain": True, "bits": 16}
    with ProcessPoolExecutor(1) as pool:
        results = unpan.remix_files(library / "a", tmp_path / "out", executor=pool, **options)
    assert [result.files[0].name for result in results] == ["01.wav", "01-2.wav"]
    assert_allclose(
        load(results[0].files[0]), unpan.remix(song(0.25), RATE, mute="lead"), atol=1e-4
    )


def test_a_broken_executor_fails_its_tracks(library, tmp_path):
    def refuse():
        raise RuntimeError

    with ThreadPoolExecutor(1, initializer=refuse) as pool, pytest.warns(unpan.UnpanWarning):
        results = unpan.separate_files(library, tmp_path / "out", executor=pool)
    assert ["worker failed" in result.error for result in results] == [True] * len(TRACKS)


def test_sources_methods_and_results_pickle(tmp_path):
    track = unpan.separate_file(save(tmp_path / "song.wav"), tmp_path)
    things = [unpan.Source("L60", 1.5, "a"), *(method() for method in METHODS.values()), track]
    assert pickle.loads(pickle.dumps(things)) == things
    result = unpan.separate(song(), RATE, PANS, method="redress")
    assert_array_equal(pickle.loads(pickle.dumps(result)).residual, result.residual)


@systems.signals
def test_a_cluster_finishes_every_track_though_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed")
    library, out, mark = tmp_path / "music", tmp_path / "out", tmp_path / "pid"
    for seed in range(6):
        save(library / f"{seed}.wav", song(0.25, seed=seed))

    def hang_while_writing():
        from unpan._io.encoder import Encoder

        def finish(_):
            mark.with_suffix(".new").write_text(str(os.getpid()))
            mark.with_suffix(".new").rename(mark)
            time.sleep(60)

        Encoder.finish = finish

    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path / "dask",
        ) as cluster,
        distributed.Client(cluster) as client,
        ThreadPoolExecutor(1) as killer,
    ):
        client.run(hang_while_writing, workers=list(client.nthreads())[:1])
        killed = killer.submit(kill_when_marked, mark, out)
        ended = run("separate", library, "-o", out, "--scheduler", cluster.scheduler_address)
        assert killed.result()
        again = unpan.separate_files(library, out, executor=client.get_executor())
    assert (ended.status, ended.out.splitlines()[-1]) == (0, "6 separated, 0 skipped, 0 failed.")
    assert [result.status for result in again] == ["skipped"] * 6
    assert_complete(again)
    assert not list(out.rglob("*.part"))


def test_a_cluster_that_shuts_down_is_no_traceback(tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        command = start_command(
            *("split", save(tmp_path / "song.wav"), "-o", tmp_path),
            *("--scheduler", cluster.scheduler_address),
            prelude="from unpan._jobs import cluster; cluster._CONNECT_SECONDS = 2",
        )
        while command.poll() is None and not cluster.scheduler.tasks:
            time.sleep(0.05)
    no_workers, failed = command.communicate(timeout=60)[1].splitlines()
    assert (command.returncode, "no workers" in no_workers, "shut down" in failed) == (
        1,
        True,
        True,
    )


def kill_when_marked(mark, out):
    """Kill the worker that leaves its id in `mark`; say whether it left files half written."""
    for _ in range(6000):
        if mark.exists():
            half_written = any(name.endswith(".part") for name in os.listdir(out))  # noqa: PTH208
            os.kill(int(mark.read_text()), signal.SIGKILL)
            return half_written
        time.sleep(0.01)
    return False


def test_stems_stay_stems_when_their_manifest_has_a_typo(tmp_path):
    (result,) = unpan.separate_files(save(tmp_path / "song.flac").parent, tmp_path / "out", PANS)
    result.files[-1].write_text(result.files[-1].read_text().replace(",", "", 1))
    assert folders([tmp_path], tmp_path / "out") == ["song"]


def test_a_dot_in_a_name_without_an_extension_stays(tmp_path):
    for name in ("01. Intro", "Vol.2", "three.oggflac"):
        save(tmp_path / name, format="FLAC")
    assert folders([tmp_path], tmp_path / "out") == ["01. Intro", "Vol.2", "three"]


def test_a_transport_stream_is_told_from_typescript(tmp_path):
    encode(tmp_path / "video.ts", "mpegts", "mp2")
    (tmp_path / "script.ts").write_text("Greeter.run();\n" * 99)
    assert folders([tmp_path], tmp_path / "out") == ["video"]


@pytest.mark.filterwarnings("ignore::unpan.UnpanWarning")
def test_a_worker_that_lacks_unpan_says_what_to_install(tmp_path):
    distributed = pytest.importorskip("distributed")

    def uninstall():
        import sys

        for name in [name for name in sys.modules if name.partition(".")[0] == "unpan"]:
            del sys.modules[name]
        sys.modules["unpan"] = None

    with (
        distributed.LocalCluster(
            n_workers=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path / "dask",
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        client.run(uninstall)
        path = save(tmp_path / "song.wav")
        (result,) = unpan.separate_files(path, tmp_path, PANS, executor=client.get_executor())
    assert f"pip install 'unpan=={unpan.__version__}' on every worker" in result.error
