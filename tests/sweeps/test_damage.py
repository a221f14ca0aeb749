"""Damaged and vanishing files cost only their own runs, and are named."""

import errno
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import pedrun
from pedrun.engine import outcome
from pedrun.results import parts
from support.sweeps import SMALL, assert_same_results, stamps


@pytest.fixture
def out(tmp_path):
    """Three shards of two runs, not yet merged."""
    for index in range(3):
        pedrun.sweep(SMALL, out=tmp_path / "out", shard=(index, 3), jobs=1)
    return tmp_path / "out"


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    pedrun.sweep(SMALL, out=folder, jobs=1)
    return folder


def missing(folder):
    return set(pedrun.status(folder).query("status == 'missing'")["run_id"])


def redone(folder):
    before = stamps(folder)
    pedrun.sweep(SMALL, out=folder, jobs=1)
    return {name for name, stamp in stamps(folder).items() if stamp != before.get(name)}


@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_cut_trajectory_is_named_and_made_again(out, reference, caplog, kept):
    path = min(out.glob("trajectories/*"))
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    assert missing(out) == {path.stem}
    assert f"{path} is damaged" in caplog.text
    assert redone(out) == {path.stem}
    assert_same_results(out, reference)


def test_a_trajectory_at_another_frame_rate_is_made_again(out, reference, tmp_path):
    pedrun.sweep(SMALL, out=tmp_path / "other", overrides={"output.every": 5}, shard=(0, 6))
    (other,) = tmp_path.glob("other/trajectories/*")
    shutil.copy(other, out / "trajectories")
    assert redone(out) == {other.stem}
    assert_same_results(out, reference)


@pytest.mark.parametrize("column", ["run_id", "flow", "people:exit_time"])
def test_one_wrong_bit_in_a_part_is_named_and_costs_only_its_runs(out, reference, caplog, column):
    part = parts.listing(out)[0]
    run_ids, group = (
        set(pq.read_table(part)["run_id"].to_pylist()),
        pq.read_metadata(part).row_group(0),
    )
    chunks = map(group.column, range(group.num_columns))
    chunk = next(c for c in chunks if c.path_in_schema.partition(".")[0] == column)
    data = bytearray(part.read_bytes())
    data[chunk.data_page_offset - 1] ^= 1  # the last byte of the column's values
    part.write_bytes(data)
    with pytest.raises(pedrun.RunError, match=f"{len(run_ids)} of 6 runs are missing"):
        pedrun.merge(out)
    assert f"{part} is damaged" in caplog.text
    assert redone(out) == run_ids
    assert_same_results(out, reference)
    assert not part.exists()


def test_merging_needs_no_trajectories(out, reference, caplog):
    shutil.rmtree(out / "trajectories")
    assert pedrun.merge(out)["flow"].equals(pedrun.load(reference)["flow"])
    assert "6 runs have no usable trajectory file" in caplog.text


@pytest.mark.parametrize(
    ("owner", "name"),
    [(pq, "ParquetFile"), (pq, "read_schema"), (Path, "read_bytes"), (Path, "unlink")],
)
def test_a_stale_nfs_handle_is_taken_like_a_removed_file(out, reference, monkeypatch, owner, name):
    real, seen = getattr(owner, name), set()

    def stale_at_first(path, *arguments, **options):
        if Path(path).is_relative_to(out) and path not in seen:
            seen.add(path)
            raise OSError(errno.ESTALE, "Stale file handle")
        return real(path, *arguments, **options)

    monkeypatch.setattr(owner, name, stale_at_first)
    assert pedrun.merge(out)["flow"].equals(pedrun.load(reference)["flow"])
    assert seen


def failing_with(monkeypatch, error):
    def evaluate(*_):
        raise error

    monkeypatch.setattr(outcome, "evaluate", evaluate)


def test_a_failed_run_keeps_its_traceback_until_it_works(tmp_path, monkeypatch):
    failing_with(monkeypatch, KeyError("door"))
    for row in pedrun.sweep(SMALL, out=tmp_path, jobs=1).to_dict("records"):
        assert row["reason"] == f"KeyError: 'door' (traceback in failures/{row['run_id']}.txt)"
        assert "in evaluate\n" in (tmp_path / "failures" / f"{row['run_id']}.txt").read_text()
    monkeypatch.undo()
    assert set(pedrun.sweep(SMALL, out=tmp_path, jobs=1)["status"]) == {"finished"}
    assert not list(tmp_path.glob("failures/*"))


def test_a_full_disk_is_known_by_the_errors_number_and_not_by_its_text(tmp_path, monkeypatch):
    failing_with(monkeypatch, OSError(f"[Errno {errno.ENOSPC}] only says so"))
    assert set(pedrun.sweep(SMALL, out=tmp_path / "a", jobs=1)["status"]) == {"failed"}
    later = ValueError("the file could not be closed")
    later.__context__ = OSError(errno.EDQUOT, "Disk quota exceeded")
    failing_with(monkeypatch, later)
    with pytest.raises(pedrun.RunError, match="quota exceeded"):
        pedrun.sweep(SMALL, out=tmp_path / "b", jobs=1)
    assert len(missing(tmp_path / "b")) == 6
