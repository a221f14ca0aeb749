"""Shards, `status` and `merge`."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

import pedrun
from pedrun.analysis.metrics import Outcome
from pedrun.machine.cores import usable_cores
from pedrun.results import parts
from pedrun.studies.runs import parse_shard, shard_of
from support.sweeps import SMALL, assert_same_results, command, written


def test_four_shards_at_once_equal_one_process(tmp_path):
    settings = SMALL | {"replicates": 9}
    file, out = written(tmp_path, settings), tmp_path / "out"

    def shard(index):
        return command("sweep", file, "--out", out, "--shard", f"{index}/4", "--jobs", 1)

    with ThreadPoolExecutor(4) as pool:
        assert [done.returncode for done in pool.map(shard, range(4))] == [0] * 4
        assert len(parts.listing(out)) == 4
        assert [len(table) for table in pool.map(pedrun.merge, [out] * 4)] == [18] * 4
    pedrun.sweep(settings, out=tmp_path / "one", jobs=1)
    assert_same_results(out, tmp_path / "one")


def test_status_and_merge_name_the_shards_to_run_again(tmp_path):
    for index in (0, 2):
        pedrun.sweep(SMALL, out=tmp_path, shard=(index, 4), jobs=1)
    status, merge = command("status", tmp_path), command("merge", tmp_path)
    assert status.stdout.startswith("3 done, 0 failed, 3 missing")
    assert "again: 1/4, 3/4" in status.stdout
    assert (status.returncode, merge.returncode) == (0, 1)
    assert "again: 1/4, 3/4" in merge.stderr
    assert not (tmp_path / "summary.parquet").exists()


def test_more_shards_than_runs_leave_some_idle(tmp_path):
    sizes = [len(pedrun.sweep(SMALL, out=tmp_path, shard=(index, 8))) for index in range(8)]
    assert sizes == [1] * 6 + [0] * 2
    assert len(pedrun.merge(tmp_path)) == 6


@pytest.mark.parametrize(("points", "replicates", "count"), [(12, 5, 4), (16, 1, 4), (7, 3, 10)])
def test_shards_get_equally_many_runs(points, replicates, count):
    sizes = Counter(shard_of(position, count) for position in range(points * replicates))
    assert len(sizes) == count
    assert max(sizes.values()) - min(sizes.values()) <= 1


def test_the_costly_value_of_a_short_axis_is_spread_over_all_shards():
    assert {shard_of(position, 4) for position in range(3, 16, 4)} == {0, 1, 2, 3}


@pytest.mark.parametrize("text", ["4/4", "1/0", "-1/4", "1", "/4", "1.5/4"])
def test_a_bad_shard_is_refused(tmp_path, text):
    with pytest.raises(pedrun.InputError, match="--shard"):
        pedrun.sweep(SMALL, out=tmp_path / "out", shard=parse_shard(text))
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["SLURM_CPUS_PER_TASK", "NCPUS", "NSLOTS", "LSB_DJOB_NUMPROC"])
def test_a_schedulers_allotment_limits_the_cores(monkeypatch, name):
    if usable_cores() == 1:
        pytest.skip("there is one core anyway")
    monkeypatch.setenv(name, "1")
    assert usable_cores() == 1


def store(writer, numbers):
    for number in numbers:
        writer.add(Outcome({"run_id": f"a-r{number}", "replicate": number, "status": "finished"}))
        writer.flush()


def test_a_writer_that_stores_often_leaves_few_files(tmp_path):
    writer = parts.PartWriter(tmp_path)
    store(writer, range(100))
    assert len(parts.listing(tmp_path)) < 32
    writer.compact()
    assert len(parts.listing(tmp_path)) == 1
    assert len(parts.read_index(tmp_path)) == 100


def test_a_reader_misses_no_run_when_files_are_compacted_under_it(tmp_path, monkeypatch):
    writer, entries = parts.PartWriter(tmp_path), parts._entries
    store(writer, range(5))

    def compacting(*arguments):
        yield from entries(*arguments)
        writer.compact()

    monkeypatch.setattr(parts, "_entries", compacting)
    index = parts.read_index(tmp_path)
    assert len(index) == 5
    assert all(entry.path.exists() for entry in index.values())
