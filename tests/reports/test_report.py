import json
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import shapely

import pedrun
from pedrun.measurement.grids import grid_of
from pedrun.measurement.stream import open_stream
from pedrun.plots.curves import curves_of
from pedrun.plots.fundamental_diagrams import fundamental_diagrams
from pedrun.plots.series import time_figures
from pedrun.selection.runs import read_results
from support.chromium import chromium_fixture, visit_fixture  # noqa: F401
from support.walkers import write_walkers

NAME = "<script>alert('$^$')</script>"
MAPS = {"trajectories", "density_map", "velocity_map"}
DOOR = {"type": "bottleneck", "count": 6, "density": 1, "start_distance": 1, "length": 0.5}


def simulate(folder, scenario, job=pedrun.sweep, **sections):
    base = {"model": {"type": "csm", "diameter": 0.4}, "output": {"every": 20}}
    job(base | {"scenario": scenario} | sections, out=folder, jobs=1)
    return folder


def figures(page):
    names = {path.stem for path in page.parent.glob("*.png")}
    assert names == {path.stem for path in page.parent.glob("*.pdf")}
    return names


@pytest.fixture(autouse=True)
def coarse_pictures(monkeypatch):
    monkeypatch.setattr("pedrun.plots.style.PRINT_DPI", 30)


@pytest.fixture(scope="module")
def doors(tmp_path_factory):
    """Bodies of 0.4 m do not pass the narrowest door."""
    folder = tmp_path_factory.mktemp("doors")
    sweep = {"scenario.width": [0.3, 1.5, 2.5]}
    return simulate(folder, DOOR, sweep=sweep, replicates=2, time={"stall": 5})


@pytest.fixture
def bare(doors, tmp_path):
    """A copy with only its summary and manifest."""
    for name in ("summary.parquet", "manifest.json"):
        shutil.copy(doors / name, tmp_path)
    return tmp_path


def test_a_sweep_with_jams_in_the_browser(doors, tmp_path, visit):
    written = pedrun.report(doors, out=tmp_path / "report")
    expected = {"flow_vs_width", "jam_probability_vs_width", "n_t", "fundamental_diagram"} | MAPS
    assert expected <= figures(written)
    page = visit(shutil.copy(written, tmp_path / "alone.html"))
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == len(figures(written)) and all(widths)
    assert "6 runs: 4 finished, 2 stalled." in page.inner_text("#outcome")
    summary = pedrun.load(doors)
    stalled = page.inner_text("#unfinished + div")
    assert [run in stalled for run in summary["run_id"]] == [True] * 2 + [False] * 4
    assert f"{summary['flow'][2:4].mean():.2f} ±" in page.inner_text("table.numbers")
    assert page.locator("tr.trouble td").first.inner_text() == "0.3"
    assert "width 0.3, replicate 0 (stalled)" in page.inner_text("body")


def test_curves_show_means_and_mark_jams(doors):
    results = read_results(doors)
    (panel,) = curves_of(results.summary, results.manifest, ["flow"]).figure(["flow"]).axes
    means = results.summary.groupby("scenario.width")["flow"].mean()
    np.testing.assert_allclose(panel.containers[0].lines[0].get_ydata().astype(float), means)
    assert [(text.get_position()[0], text.get_text()) for text in panel.texts] == [(0.3, "  2")]
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("Width (m)", "Flow (1/s)")


def test_one_run_of_a_plan_keeps_names_as_text(tmp_path, visit):
    plan = {
        "type": "plan",
        "walkable": "POLYGON ((0 0, 8 0, 8 4, 0 4, 0 0))",
        "exits": {NAME: "POLYGON ((7 0, 8 0, 8 4, 7 4, 7 0))"},
        "lines": {NAME: "LINESTRING (4 0, 4 4)"},
        "areas": {NAME: "POLYGON ((3 0, 5 0, 5 4, 3 4, 3 0))"},
        "groups": [{"name": NAME, "positions": [[1, 1], [1, 3]]}, {"positions": [[5, 2]]}],
    }
    written = pedrun.report(simulate(tmp_path, plan, pedrun.run))
    assert (
        figures(written)
        == {"n_t", "fundamental_diagram", "peak_density_map", "congestion_map", "queue_times"}
        | MAPS
    )
    page = visit(written)
    assert page.locator("script").count() == 0
    assert NAME in page.inner_text("#fundamental_diagram")
    assert f"exit.{NAME}.count\t3" in page.inner_text("body")
    (item,) = time_figures(read_results(tmp_path))
    assert [panel.lines[0].get_ydata()[-1] for panel in item.figure.axes] == pytest.approx([3, 2])


def test_a_ring(tmp_path):
    ring = {"type": "ring", "length": 10}
    simulate(tmp_path, ring, sweep={"scenario.count": [5, 15]}, time={"limit": 6, "warmup": 3})
    names = figures(pedrun.report(tmp_path))
    assert names == {"speed_vs_density", "flow_vs_density", "fundamental_diagram", "space_time"}
    (item,) = fundamental_diagrams(read_results(tmp_path))
    assert item.figure.axes[0].lines[0].get_xdata() == pytest.approx([0.5] * 3 + [1.5] * 3)


def test_counterflow(tmp_path):
    corridor = {"type": "corridor", "length": 6, "width": 2, "counterflow": 0.5}
    simulate(tmp_path, corridor, pedrun.run, time={"limit": 6, "warmup": 2})
    assert (
        figures(pedrun.report(tmp_path)) == {"lane_order_over_time", "fundamental_diagram"} | MAPS
    )


def test_a_sampled_hall_without_trajectories(tmp_path):
    hall = {"type": "hall", "length": 4, "room_width": 4, "count": 5}
    sample = {"count": 4, "ranges": {"scenario.width": [1, 2], "model.time_gap": [0.5, 1]}}
    page = pedrun.report(simulate(tmp_path, hall, sweep={"sample": sample}, output={"every": 0}))
    assert "leaving_time_vs_settings" in figures(page) and not figures(page) & MAPS
    assert "output.every is 0" in page.read_text()
    with pytest.raises(pedrun.InputError, match=r"output\.every above 0"):
        pedrun.replay(tmp_path)


def test_three_keys_give_panels_with_one_scale_and_legend(tmp_path):
    sweep = {"scenario.width": [1.5, 2], "model.time_gap": [0.5, 1], "seed": [1, 2, 3]}
    results = read_results(simulate(tmp_path, DOOR, sweep=sweep, output={"every": 0}))
    figure = curves_of(results.summary, results.manifest, ["flow"]).figure(["flow"])
    titles = [panel.get_title() for panel in figure.axes]
    assert titles == ["Model's time gap (s) = 0.5", "Model's time gap (s) = 1"]
    assert len({panel.get_ylim() for panel in figure.axes}) == 1
    names = [text.get_text() for text in figure.legends[0].texts]
    assert names[:4] == ["seed 1", "seed 2", "seed 3", "Seyfried et al. 2009"]


def test_another_versions_folder_in_which_every_run_failed(bare):
    manifest = json.loads((bare / "manifest.json").read_text())
    manifest |= {"pedrun_version": "0.0.1", "engine": "other", "source": {"unknown": 1}}
    (bare / "manifest.json").write_text(json.dumps(manifest))
    summary = pd.read_parquet(bare / "summary.parquet")[["run_id", "replicate", "scenario.width"]]
    summary.assign(status="failed", reason="<disk> full").to_parquet(bare / "summary.parquet")
    command = [sys.executable, "-m", "pedrun", "report", bare]
    done = subprocess.run(command, capture_output=True, text=True)
    page = bare / "report" / "report.html"
    assert (done.returncode, done.stdout, done.stderr) == (0, f"{page}\n", "")
    assert all(part in page.read_text() for part in ("6 failed", "&lt;disk&gt; full", "0.0.1"))


def test_only_its_own_files_are_replaced(bare, tmp_path):
    summary = pd.read_parquet(bare / "summary.parquet")
    summary = summary.assign(density=np.nan, overlap=0.0, oscillation=0.0)
    summary.to_parquet(bare / "summary.parquet")
    assert figures(pedrun.report(bare)) == {"flow_vs_width", "jam_probability_vs_width"}
    (bare / "report" / "mine.png").write_text("mine")
    summary.assign(status="finished").to_parquet(bare / "summary.parquet")
    left = {path.name for path in pedrun.report(bare).parent.iterdir()}
    assert left == {"report.html", "flow_vs_width.png", "flow_vs_width.pdf", "mine.png"}

    (tmp_path / "paper").mkdir()
    (mine := tmp_path / "paper" / "flow_vs_width.pdf").write_text("mine")
    with pytest.raises(pedrun.InputError, match="--overwrite"):
        pedrun.report(bare, out=mine.parent)
    assert list(mine.parent.iterdir()) == [mine] and mine.read_text() == "mine"


def test_the_users_files_in_the_default_folder_stay(bare):
    summary = pd.read_parquet(bare / "summary.parquet")
    summary = summary.assign(density=np.nan, overlap=0.0, oscillation=0.0)
    summary.to_parquet(bare / "summary.parquet")
    home = pedrun.report(bare).parent
    changed = [home / "flow_vs_width.png", home / "jam_probability_vs_width.pdf"]
    for path in changed:
        path.write_text("mine")
    summary.assign(status="finished").to_parquet(bare / "summary.parquet")
    assert 'href="flow_vs_width_2.png"' in pedrun.report(bare).read_text(encoding="utf-8")
    assert not (home / "jam_probability_vs_width.png").exists()
    (home / "report.html").write_text("mine")
    assert pedrun.report(bare) == pedrun.report(bare) == home / "report_2.html"
    assert {path.read_text() for path in [*changed, home / "report.html"]} == {"mine"}
    assert pedrun.report(bare, overwrite=True) == pedrun.report(bare) == home / "report.html"


@pytest.mark.parametrize(("name", "options"), [("replay.html", {}), ("replay.png", {"time": 1})])
def test_a_replay_leaves_the_users_file_of_its_name(doors, tmp_path, name, options):
    folder = shutil.copytree(doors, tmp_path / "doors")
    (folder / name).write_text("mine")
    for width in (0.3, 1.5):
        assert pedrun.replay(folder, run=f"width={width}", **options).stem == "replay_2"
    assert (folder / name).read_text() == "mine"


def test_choosing_runs(doors):
    results = read_results(doors)
    ids = results.summary["run_id"]
    choices = {None: 0, ids[4]: 4, "width=1.50": 2, "scenario.width=2.5, replicate=1": 5}
    for wanted, row in (choices | {"status=finished": 2}).items():
        assert results.choose(wanted)["run_id"] == ids[row]
    for _ in range(2):  # the default file is replaced
        text = pedrun.replay(doors, run=["width=0.3", ids[5]]).read_text(encoding="utf-8")
        assert "width 0.3, replicate 0 (stalled) | width 2.5, replicate 1<" in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"run": "width=7"}, r"there are 0\.3, 1\.5, 2\.5"),
        ({"run": "scenario.widht=1.5"}, r"Did you mean 'scenario\.width'"),
        ({"run": "abc"}, "Give a run's id"),
        ({"run": ["width=1.5"] * 7}, "6 at most"),
        ({"out": "page.html"}, "expected a folder"),
    ],
)
def test_bad_input(doors, options, message):
    with pytest.raises(pedrun.InputError, match=message):
        pedrun.report(doors, **options)


def test_the_grid_of_known_walkers(tmp_path):
    # One walks through five cells, and one stands.
    starts = [(0.05, 0.5, 1, 0), (2.5, 2.25, 0, 0)]
    recording = open_stream(write_walkers(tmp_path / "a.parquet", starts, seconds=5))
    floor = shapely.box(0, 0, 6, 2.5)
    grid = grid_of(recording, floor, 1.0, start=0.1)
    assert (grid.vx[0, 3], grid.vy[0, 3], grid.speed[2, 2]) == pytest.approx((1, 0, 0))
    assert np.isnan(grid.speed[1]).all()
