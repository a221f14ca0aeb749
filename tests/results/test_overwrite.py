import shutil

import pytest

import pedrun
from pedrun.results import locks
from support.cases import ROOT
from support.sweeps import SMALL, assert_same_results, command, contents, written

OTHER = SMALL | {"sweep": {"scenario.width": [2.0]}, "replicates": 1}


@pytest.fixture
def out(tmp_path):
    pedrun.sweep(SMALL, out=tmp_path / "out", jobs=1)
    return tmp_path / "out"


def test_results_are_replaced_and_the_users_files_stay(out, tmp_path):
    first = next(out.glob("trajectories/*"))
    replay, edited = pedrun.replay(out), pedrun.replay(out, time=1)
    mine = [
        edited,
        out / "notes.txt",
        out / "parts" / "mine.parquet",
        out / "report" / "report.html",
        out / "failures" / "mine.txt",
        out / "sensitivity_mine.png",
        first.with_stem(f"{first.stem}_smoothed"),
        first.with_stem("0123456789abcdef-r0"),
    ]
    for path in mine:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    with pytest.raises(pedrun.InputError, match="--overwrite"):
        pedrun.sweep(OTHER, out=out, jobs=1)
    assert len(pedrun.sweep(OTHER, out=out, jobs=1, overwrite=True)) == 1
    assert not replay.exists()
    for path in mine:
        assert path.read_text() == "mine"
        path.unlink()
    pedrun.sweep(OTHER, out=tmp_path / "fresh", jobs=1, overwrite=True)
    assert_same_results(out, tmp_path / "fresh")


def test_one_run_replaces_a_sweep_of_the_first_release(tmp_path):
    out = shutil.copytree(ROOT / "tests/fixtures/format1/results", tmp_path / "out")
    (run_id,) = pedrun.run(OTHER, out=out, jobs=1, overwrite=True)["run_id"]
    assert list(pedrun.load(out)["run_id"]) == [run_id]
    assert [path.stem for path in out.glob("trajectories/*")] == [run_id]


@pytest.mark.parametrize(
    "options", [{"overrides": {"scenario.count": -1}}, {"jobs": 0}, {"shard": (0, 2)}]
)
def test_bad_input_removes_nothing(out, options):
    before = contents(out)
    with pytest.raises(pedrun.InputError):
        pedrun.sweep(OTHER, out=out, overwrite=True, **options)
    assert contents(out) == before


def test_a_folder_in_use_is_left_alone(out):
    before = contents(out)
    with locks.working_in(out), pytest.raises(pedrun.InputError, match="in use"):
        pedrun.sweep(OTHER, out=out, overwrite=True)
    assert contents(out) == before


@pytest.mark.parametrize("name", ["manifest.json", "summary.parquet"])
def test_a_users_file_with_one_of_our_names_is_refused(tmp_path, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(pedrun.InputError):
        pedrun.run(OTHER, out=tmp_path, overwrite=True)
    assert contents(tmp_path) == {tmp_path / name: b"{}"}


def test_the_command(out, tmp_path):
    words = ["sweep", written(tmp_path, OTHER), "--out", out, "--jobs", 1, "--overwrite"]
    before = contents(out)
    assert "6 earlier runs would be removed" in command(*words, "--dry-run").stdout
    assert contents(out) == before
    assert command(*words).returncode == 0
    assert list(pedrun.load(out)["scenario.width"]) == [2.0]
