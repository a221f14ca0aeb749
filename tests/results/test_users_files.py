"""No command replaces or removes a file that pedrun did not write."""

import json

import pandas as pd
import pytest

import pedrun
from pedrun.calibration.workspace import claim_workspace
from pedrun.results.own_files import remove_own, write_own
from support.sweeps import SMALL, command, contents, written

VALIDATION = {"experiments": ["single_file"], "replicates": 1, "jobs": 1}


def plant(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if name.endswith(".parquet"):
            pd.DataFrame({"note": ["mine"]}).to_parquet(folder / name)
        else:
            (folder / name).write_text('{"mine": 1}')
    return contents(folder)


def test_a_sweep_its_growth_and_a_merge_leave_the_users_files(tmp_path):
    out = tmp_path / "out"
    names = ["parts/notes.parquet", "flow_vs_width.png", "failures/a.txt", ".notes.unfinished"]
    mine = plant(out, *names)
    done = command("sweep", written(tmp_path, SMALL), "--out", out, "--jobs", 1)
    assert done.returncode == 0, done.stderr
    assert f"Figure: {out / 'flow_vs_width_2.png'}" in done.stdout
    pedrun.sweep(SMALL, out=out, overrides={"replicates": 4}, jobs=1)
    assert not (out / "flow_vs_width_2.png").exists()  # ours, and out of date
    assert len(pedrun.merge(out)) == 8
    assert contents(out).items() >= mine.items()


@pytest.mark.parametrize(
    "name",
    [
        "manifest.json",
        "summary.parquet",
        "people.parquet",
        "shards.txt",
        "trajectories/a.txt",
        f"parts/{'a' * 32}.parquet",
        "parts",
    ],
)
def test_a_folder_with_a_name_that_results_need_is_refused(tmp_path, name):
    mine = plant(tmp_path, name)
    with pytest.raises(pedrun.InputError, match=name.partition("/")[0]):
        pedrun.sweep(SMALL, out=tmp_path, shard=(0, 2))
    assert contents(tmp_path) == mine


def test_a_preview_goes_beside_the_users_picture(tmp_path):
    mine = plant(tmp_path / "out", "preview.png")
    done = command("run", written(tmp_path, SMALL), "--preview", "--out", tmp_path / "out")
    assert done.stdout == f"{tmp_path / 'out' / 'preview_2.png'}\n"
    assert contents(tmp_path).items() >= mine.items()


def test_our_file_is_replaced_until_the_user_changes_it(tmp_path):
    path = tmp_path / "figure.png"
    assert [write_own(path, content) for content in (b"first", b"second")] == [path, path]
    assert path.read_bytes() == b"second"
    path.write_bytes(b"second, with an arrow")
    assert [write_own(path, c).name for c in (b"third", b"fourth")] == ["figure_2.png"] * 2
    remove_own(path)
    assert path.read_bytes() == b"second, with an arrow"


def test_sensitivity_goes_beside_the_users_files(tmp_path):
    pytest.importorskip("SALib")
    mine = plant(tmp_path, "sensitivity_mean_speed.png", "sensitivity_mean_speed.parquet")
    ranges = {"model.diameter": [0.2, 0.4], "model.time_gap": [0.5, 1.5]}
    study = {
        "model": {"type": "csm"},
        "scenario": {"type": "ring"},
        "time": {"limit": 0.05},
        "sweep": {"sensitivity": {"count": 4, "ranges": ranges}},
    }
    table = pedrun.sensitivity(study, out=tmp_path, jobs=1)
    assert table.attrs["figure"] == str(tmp_path / "sensitivity_mean_speed_2.png")
    assert contents(tmp_path).items() >= mine.items()


@pytest.mark.parametrize("name", ["recipe.json", "scorecard.png", "points.parquet"])
def test_a_validation_stops_before_it_would_replace_a_users_file(tmp_path, name):
    mine = plant(tmp_path, name)
    with pytest.raises(pedrun.InputError, match="--out"):
        pedrun.validate("csm", out=tmp_path, **VALIDATION)
    assert contents(tmp_path) == mine


def test_a_calibration_goes_on_over_its_own_model_but_not_over_an_edited_one(tmp_path):
    claim_workspace(tmp_path, "calibration", {"seed": 1})
    write_own(tmp_path / "model.yaml", b"model: {type: csm}")
    claim_workspace(tmp_path, "calibration", {"seed": 1})
    assert json.loads((tmp_path / "recipe.json").read_text())["seed"] == 1
    (tmp_path / "model.yaml").write_text("model: {type: csm, noise: 0.1}")
    with pytest.raises(pedrun.InputError, match=r"model\.yaml would be replaced"):
        claim_workspace(tmp_path, "calibration", {"seed": 1})
