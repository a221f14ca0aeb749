"""The main job, from the command line and from Python."""

import json
import os
import shutil

import pandas as pd
import pyarrow.parquet as pq
import pytest
import shapely

import pedrun
from pedrun.config.models import MODELS
from support.cases import CONFIGS, run_one, summary_of
from support.sweeps import command

MAIN = CONFIGS / "bottleneck.yaml"
SMALL = ["--set", "scenario.width=[1.0, 2.0]", "--set", "replicates=2"]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def trajectories(folder):
    return {path.name: path.read_bytes() for path in folder.glob("trajectories/*")}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep") / "out"
    done = command("sweep", MAIN, *SMALL, "--out", folder, "--jobs", 2)
    assert done.returncode == 0, done.stderr
    return folder, done


def test_the_main_job_matches_real_flows_with_no_more_overlap_than_the_papers_values():
    summary = summary_of("bottleneck")
    assert len(summary) == 60
    assert (summary["agents_out"] == 60).all()
    flows = summary.groupby("scenario.width")["specific_flow"].mean()
    assert (flows / 1.9 - 1).abs().mean() < 0.10
    paper = summary_of("papers/chraibi_fig7", {"scenario.direction": "parallel", "replicates": 1})
    assert summary["overlap"].mean() < paper["overlap"].mean()


def test_a_sweep_leaves_a_table_a_figure_and_its_files(small):
    folder, done = small
    assert "±" in done.stdout
    assert "Jams" in done.stdout
    assert "4/4" in done.stderr
    assert (folder / "flow_vs_width.png").read_bytes().startswith(b"\x89PNG")
    summary = pedrun.load(folder)
    points = summary[["scenario.width", "replicate"]].to_numpy().tolist()
    assert points == [[1, 0], [1, 1], [2, 0], [2, 1]]
    assert set(trajectories(folder)) == {f"{run_id}.parquet" for run_id in summary["run_id"]}
    people = pedrun.load(folder, table="people").groupby("run_id", sort=False)
    assert people["exit_time"].max().tolist() == summary["evacuation_time"].tolist()
    assert json.loads((folder / "manifest.json").read_text())["settings"]["time"]["dt"] == 0.01


def test_pedpy_finds_the_same_flow(small):
    pedpy = pytest.importorskip("pedpy")
    folder, _ = small
    for row in pedrun.load(folder).to_dict("records"):
        path = folder / "trajectories" / f"{row['run_id']}.parquet"
        metadata, frames = pq.read_schema(path).metadata, pd.read_parquet(path)
        assert frames["frame"].is_monotonic_increasing
        assert len(frames) == row["agent_steps"]
        assert path.stat().st_size < 14 * len(frames)
        data = pedpy.TrajectoryData(frames, float(metadata[b"frame_rate"]))
        area = pedpy.WalkableArea(shapely.from_wkt(metadata[b"walkable_area"].decode()))
        assert pedpy.is_trajectory_valid(traj_data=data, walkable_area=area)
        line = pedpy.MeasurementLine([(2, -1), (2, 1)])
        times = pedpy.compute_n_t(traj_data=data, measurement_line=line)[1]["frame"] / 100
        assert row["flow"] == pytest.approx(59 / (times.max() - times.min()), rel=0.01)


@pytest.mark.parametrize(
    "variables", [{}, {"NUMBA_CPU_NAME": "generic"}], ids=["native", "generic"]
)
def test_one_job_on_any_cpu_gives_the_same_bits(small, tmp_path, variables):
    done = command(
        "sweep", MAIN, *SMALL, "--out", tmp_path, "--jobs", 1, env=os.environ | variables
    )
    assert done.returncode == 0, done.stderr
    assert trajectories(tmp_path) == trajectories(small[0])
    ours, theirs = (pedrun.load(f).drop(columns="compute_seconds") for f in (tmp_path, small[0]))
    pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


@pytest.mark.parametrize(
    "change", ["scenario.widht=1", "scenario.width=-1", "scenario.density=12", "seed=2"]
)
def test_bad_or_other_settings_leave_earlier_results_untouched(small, tmp_path, change):
    folder = shutil.copytree(small[0], tmp_path / "out")
    before = contents(folder)
    done = command("sweep", MAIN, *SMALL, "--set", change, "--out", folder)
    assert (done.returncode, done.stdout) == (2, "")
    assert change.partition("=")[0] in done.stderr
    assert "Traceback" not in done.stderr
    assert contents(folder) == before


def test_a_jam_is_a_result_and_a_blow_up_is_a_failure(tmp_path):
    narrow = ["--set", "model.type=cfm", "--set", "scenario.width=0.35"]
    done = command("run", MAIN, *narrow, "--out", tmp_path / "jam")
    assert done.returncode == 0
    assert "1 stalled" in done.stdout
    assert pedrun.load(tmp_path / "jam")[["flow", "evacuation_time"]].isna().all(axis=None)
    stiff = ["--set", "model.type=sfm", "--set", "time.dt=0.3"]
    done = command("run", MAIN, *stiff, "--out", tmp_path / "blown")
    assert done.returncode == 1
    assert "time.dt" in done.stderr
    assert pedrun.load(tmp_path / "blown")["status"].tolist() == ["diverged"]


def test_init_lists_copies_and_never_overwrites(tmp_path):
    assert "papers/yu_fig5" in command("init").stdout
    assert command("init", "ring", cwd=tmp_path).returncode == 0
    assert (tmp_path / "ring.yaml").read_text() == (CONFIGS / "ring.yaml").read_text()
    (tmp_path / "ring.yaml").write_text("mine")
    assert command("init", "ring", cwd=tmp_path).returncode == 2
    assert (tmp_path / "ring.yaml").read_text() == "mine"


def test_a_dry_run_writes_nothing(tmp_path):
    done = command("sweep", MAIN, "--dry-run", cwd=tmp_path)
    assert "60 runs" in done.stdout
    assert not list(tmp_path.iterdir())


def test_storing_fewer_frames_changes_no_metric():
    every, some, none = (run_one("gcfm", {"type": "bottleneck"}, every=n) for n in (1, 7, 0))
    for other in (some, none):
        assert every.row.drop("compute_seconds").equals(other.row.drop("compute_seconds"))
    seventh = every.frames[every.frames["frame"] % 7 == 0]
    assert seventh["x"].tolist() == some.frames["x"].tolist()


def test_a_replicate_has_the_same_people_at_every_width_and_with_every_model():
    def people(model, width, replicate):
        scenario, time = {"type": "bottleneck", "width": width}, {"limit": 0.1}
        found = run_one(model, scenario, replicate=replicate, every=0, time=time).people
        return found[["desired_speed", "start_x", "start_y"]]

    first = people("gcfm", 0.8, 1)
    for model in MODELS:
        pd.testing.assert_frame_equal(people(model, 2.4, 1), first)
    assert (people("gcfm", 0.8, 0)["desired_speed"] != first["desired_speed"]).all()


def test_nobody_leaves_the_floor_at_extreme_forces():
    model, time = {"type": "gcfm", "eta": 0.7}, {"dt": 0.05, "limit": 100}
    results = [run_one(model, {"type": "bottleneck"}, replicate=k, time=time) for k in range(4)]
    assert all(result.stays_inside() for result in results)
    assert sum(result.row["wall_contacts"] for result in results) > 0
