"""A plug-in in runs, sweeps and fits, and its results without it."""

import inspect
import json
import os
import pickle
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import pedrun
from pedrun.config.models import MODELS
from pedrun.engine.run import Engine
from pedrun.live.watching import Watch
from pedrun.plots.bodies import bodies_of
from pedrun.plugins.loading import loaded
from pedrun.plugins.records import stand_ins, stored_bodies
from pedrun.results.manifest import read_manifest
from pedrun.studies.expansion import make_design
from pedrun.trajectories.reading import read_trajectories
from pedrun.wording.labels import label
from pedrun_kernels.models import gcfm
from support.kernel_rig import settings_of
from support.plugins import DOOR, EDITED, POWER_LAW, plugin
from support.sweeps import assert_same_results, command, contents, written


def copied_gcfm():
    """The built-in module's own text, with the public imports and a declaration."""
    text = inspect.getsource(gcfm).replace("pedrun_kernels.models.laws", "pedrun.laws")
    lines = ["from pedrun.laws import ForceModel, parameter", "class Parameters(ForceModel):"]
    for name in gcfm.Parameters._fields:
        field = MODELS["gcfm"].model_fields[name]
        lines.append(f"    {name} = parameter({field.default}, 'As in gcfm.', low=0, high=100)")
    return re.sub(r"class Parameters\(NamedTuple\):\n(    .*\n)+", "\n".join(lines) + "\n", text)


def test_the_gcfm_in_a_plugin_gives_the_built_in_trajectories(tmp_path):
    scenario = {
        "model": {"type": "gcfm"},
        "scenario": {"type": "bottleneck", "count": 25},
        "sweep": {"model.type": ["gcfm", "copy_of_gcfm"]},
    }
    file = plugin(tmp_path, copied_gcfm(), "copy_of_gcfm")
    runs = pedrun.sweep(scenario, out=tmp_path / "out", plugins=[file], jobs=1)
    assert list(runs["status"]) == ["finished"] * 2
    ours, copy = (pd.read_parquet(tmp_path / f"out/trajectories/{n}.parquet") for n in runs.run_id)
    pd.testing.assert_frame_equal(ours, copy, check_exact=True)


def test_stored_bodies_follow_the_law(tmp_path):
    with loaded(plugin(tmp_path, copied_gcfm(), "copy_of_gcfm")):
        model = MODELS["copy_of_gcfm"](type="copy_of_gcfm")
    run = {"model": model.model_dump()} | stored_bodies(model, {"wide": {"b_max": 0.4}})
    bodies, speeds = bodies_of(json.loads(json.dumps(run))), np.array([0.0, 0.55, 1.6])
    for group, b_max in (("others", 0.25), ("wide", 0.4)):
        right = [0.18 + 0.5 * speeds, b_max - (b_max - 0.2) * np.minimum(speeds / 1.3, 1)]
        found = bodies.semi_axes(group, speeds, np.full(3, 1.3))
        np.testing.assert_allclose(found.T, right, atol=1e-3)


def test_an_edit_takes_effect_on_the_next_run(tmp_path):
    ring = {"model": {"type": "powerlaw"}, "scenario": {"type": "ring", "count": 2, "length": 20}}
    ring |= {"agents": {"desired_speed": 1.0}, "time": {"limit": 20}}
    file = plugin(tmp_path)
    before = pedrun.run(ring, out=tmp_path / "a", plugins=[file], jobs=1)
    stamp = file.stat().st_mtime_ns
    file.write_text(EDITED)
    os.utime(file, ns=(stamp, stamp))
    after = pedrun.run(ring, out=tmp_path / "b", plugins=[file], jobs=1)
    # Far apart, people walk freely under the power law, and stand under the edited one.
    assert before["mean_speed"][0] == pytest.approx(1.0, abs=1e-3)
    assert after["mean_speed"][0] == 0
    assert before["run_id"][0] != after["run_id"][0]

    kept = contents(tmp_path / "a")
    with pytest.raises(pedrun.InputError, match=r"another version of .*powerlaw\.py"):
        pedrun.run(ring, out=tmp_path / "a", plugins=[file])
    assert contents(tmp_path / "a") == kept
    again = pedrun.run(ring, out=tmp_path / "a", plugins=[file], jobs=1, overwrite=True)
    assert again["mean_speed"][0] == 0
    with pytest.raises(pedrun.InputError, match="needs --plugin"):
        pedrun.run(ring, out=tmp_path / "c")


def test_pairs_read_each_persons_own_memory_as_the_last_step_left_it(tmp_path):
    with loaded(plugin(tmp_path, EDITED)):
        model, ring = {"type": "powerlaw"}, {"type": "ring", "count": 40, "length": 30}
        engines = [Engine(settings_of(model, ring, time={"limit": t}), 0) for t in (1.0, 1.01)]
    for engine in engines:
        engine.finish()
    old, new = (engine.crowd.people for engine in engines)
    assert len(set(old["memory_0"])) == 40
    assert old["memory_3"] == pytest.approx(0.25)
    near = abs((old["x"] - old["x"][:, None] + 15) % 30 - 15) < 1.2
    np.fill_diagonal(near, False)
    each = 0.5 * old["memory_0"] ** 1.5 + 0.25 - 0.125
    assert new["vx"] == pytest.approx(near @ each, abs=1e-5)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    pedrun.sweep(DOOR, out=folder / "out", plugins=[plugin(folder)], jobs=1)
    return folder / "out"


def test_workers_and_shards_give_the_same_results(tmp_path, results):
    file, out = plugin(tmp_path), tmp_path / "out"
    words = ["--out", out, "--plugin", file, "--shard", "0/2", "--jobs", 2]
    done = command("sweep", written(tmp_path, DOOR), *words)
    assert done.returncode == 0, done.stderr
    assert "Compiling" not in done.stderr
    pedrun.sweep(out, shard=(1, 2), plugins=[file], jobs=1)
    pedrun.merge(out)
    assert_same_results(out, results)


def test_a_worker_that_is_not_forked_gets_the_law_that_was_loaded(tmp_path):
    file = plugin(tmp_path)
    with loaded(file):
        sent = pickle.dumps(MODELS["powerlaw"](type="powerlaw", radius=0.3))
    file.unlink()
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).semi_axes(0, 1))"
    done = subprocess.run([sys.executable, "-c", code], input=sent, capture_output=True)
    assert done.stdout.strip() == b"(0.3, 0.3)", done.stderr


def test_results_are_shown_without_the_plugin(results, tmp_path, caplog):
    manifest = json.loads((results / "manifest.json").read_text())
    assert manifest["plugins"]["powerlaw"]["source"] == POWER_LAW
    assert "powerlaw" not in MODELS
    pedrun.report(results, out=tmp_path / "report")
    pedrun.replay(results, out=tmp_path / "replay.html")
    assert "flow_vs_radius" in (tmp_path / "report/report.html").read_text()
    assert label("model.t0", read_manifest(results)) == "Model's t0 (s)"
    assert "bodies as in powerlaw" in (tmp_path / "replay.html").read_text()
    assert "does not know" not in caplog.text
    last = results / "trajectories" / f"{pedrun.load(results)['run_id'].iloc[-1]}.parquet"
    bodies = bodies_of(read_trajectories(last).run)
    assert bodies.semi_axes("", np.ones(1), np.ones(1)).tolist() == [[0.22, 0.22]]


def test_stored_settings_are_read_without_the_plugin(results):
    manifest = read_manifest(results)
    with stand_ins(manifest.plugins):
        design = make_design(manifest.document(), checked=True)
    assert [run.id for run in design] == list(pedrun.load(results)["run_id"])


def test_a_simulation_gives_the_result_of_a_sweep(tmp_path, results):
    scenario = DOOR | {"model": {"type": "powerlaw", "radius": 0.15}}
    simulation = pedrun.Simulation(scenario, plugins=[plugin(tmp_path)])
    simulation.advance()
    assert simulation.summary()["flow"] == pedrun.load(results)["flow"][0]


def test_watch_reads_a_saved_plugin_anew_and_shows_its_mistake(tmp_path):
    file = plugin(tmp_path)
    watch = Watch(written(tmp_path, DOOR), {}, [file])
    watch.restart({})
    assert (watch.runs, watch.error) == (1, "")
    file.write_text(POWER_LAW.replace("pair.distance", "pair.distanse"))
    watch.look_at_files()
    watch.look_at_files()
    assert "Did you mean 'distance'?" in watch.error


def test_no_folder_or_scenario_file_loads_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    sign = tmp_path / "was_run"
    plugin(tmp_path, f"open({str(sign)!r}, 'w').close()")
    with pytest.raises(pedrun.InputError, match="needs --plugin"):
        pedrun.sweep(written(tmp_path, DOOR))
    out = tmp_path / "out"
    pedrun.sweep(DOOR, out=out, shard=(0, 4), plugins=[plugin(tmp_path / "real")], jobs=1)
    manifest = json.loads((out / "manifest.json").read_text())
    manifest["plugins"]["powerlaw"]["source"] = (tmp_path / "powerlaw.py").read_text()
    (out / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(pedrun.InputError, match=r"--plugin powerlaw\.py"):
        pedrun.sweep(out)
    assert list(pedrun.status(out)["status"]) == ["finished"] + ["missing"] * 3
    assert not sign.exists()


def test_a_fit_finds_the_value_behind_the_data_and_is_not_continued_after_an_edit(tmp_path):
    pytest.importorskip("cma")
    # From rest, the mean speed over the first second is 1 - tau (1 - exp(-1 / tau)) of v0.
    ring = {"scenario": {"type": "ring", "length": 20}, "agents": {"desired_speed": 1.0}}
    target = {"scenario": ring | {"time": {"limit": 1, "warmup": 0}}, "key": "scenario.count"}
    target |= {"metric": "mean_speed", "values": {1: 1 - 0.8 * (1 - float(np.exp(-1 / 0.8)))}}
    fit = {"model": {"type": "powerlaw"}, "parameters": {"tau": [0.3, 2]}, "targets": [target]}
    fit |= {"budget": 120, "replicates": 1, "check_replicates": 1}
    card = pedrun.calibrate(fit, out=tmp_path / "fit", plugins=[plugin(tmp_path)], jobs=1)
    assert card.attrs["model"]["tau"] == pytest.approx(0.8, rel=0.05)
    with pytest.raises(pedrun.InputError, match="differ in source_digest"):
        pedrun.calibrate(fit, out=tmp_path / "fit", plugins=[plugin(tmp_path, EDITED)])
