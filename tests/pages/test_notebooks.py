import pickle
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest

import pedrun
from support.chromium import chromium_fixture, visit_fixture  # noqa: F401
from support.sweeps import SMALL


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    pedrun.sweep(SMALL, out=folder, jobs=1)
    return folder


def test_load_reads_trajectories(out):
    summary, table = pedrun.load(out), pedrun.load(out, table="trajectories")
    assert list(table["run_id"].unique()) == list(summary["run_id"])
    last = summary["run_id"].iloc[-1]
    one = pedrun.load(out, table="trajectories", run=last)
    stored = pd.read_parquet(out / "trajectories" / f"{last}.parquet")
    pd.testing.assert_frame_equal(one.drop(columns=["run_id", "time"]), stored)
    assert one["time"].max() == pytest.approx(summary["simulated_time"].iloc[-1], abs=0.2)
    wide = pedrun.load(out, table="trajectories", run=["width=1.5", last])
    assert len(wide) == table["run_id"].isin(summary["run_id"][3:]).sum()


def test_load_says_what_is_wrong(out, tmp_path):
    with pytest.raises(pedrun.InputError, match="Did you mean 'trajectories'"):
        pedrun.load(out, table="trajectory")
    with pytest.raises(pedrun.InputError, match="fits no run"):
        pedrun.load(out, table="trajectories", run="width=7")
    with pytest.raises(pedrun.InputError, match="no effect"):
        pedrun.load(out, run="width=1.5")
    pedrun.run(SMALL, out=tmp_path, overrides={"output.every": 0}, jobs=1)
    with pytest.raises(pedrun.InputError, match=r"output\.every"):
        pedrun.load(tmp_path, table="trajectories")


def test_what_is_returned_is_still_a_path(out):
    path, plain = pedrun.replay(out, time=1), out / "replay.png"
    assert isinstance(path, Path) and path == plain == pickle.loads(pickle.dumps(path))
    assert (repr(path), hash(path)) == (repr(plain), hash(plain))
    assert path._repr_html_().startswith('<img alt="replay.png" src="data:image/png;base64,iVBOR')
    assert path.parent._repr_html_() is None


def test_a_replay_and_a_report_work_inside_another_page(out, tmp_path, visit):
    pedrun.run(SMALL, out=tmp_path / "one", overrides={"output.every": 0}, jobs=1)
    cells = [pedrun.replay(out), pedrun.report(tmp_path / "one")]
    notebook = tmp_path / "notebook.html"
    notebook.write_text("".join(cell._repr_html_() for cell in cells), encoding="utf-8")
    page = visit(notebook)
    replay, report = (page.frame_locator(f"[title='{cell.name}']") for cell in cells)
    replay.locator("#play:enabled").wait_for()
    replay.locator("#scrub").fill("1")
    replay.locator("#clock", has_text="1.00 /").wait_for()
    assert replay.locator(".count").text_content() == "6 people"
    assert report.locator("#outcome").is_visible()


def test_a_lack_of_memory_is_not_reported_as_a_damaged_file(out, monkeypatch):
    def exhausted(path):
        raise pa.ArrowMemoryError

    monkeypatch.setattr("pedrun.selection.trajectory_table.stored_frame_rate", exhausted)
    with pytest.raises(pedrun.RunError, match="out of memory"):
        pedrun.load(out, table="trajectories")
