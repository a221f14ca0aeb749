"""The tables and figures that only an evacuation has."""

import re
from dataclasses import replace

import pandas as pd
import pytest
import yaml

import pedrun
from pedrun.cli.printing import print_results
from pedrun.results.manifest import manifest_of
from pedrun.selection.runs import read_results
from pedrun.wording.evacuation_tables import evacuation_tables
from pedrun.wording.text_tables import sweep_rows
from support.buildings import CSM, line
from support.cases import CONFIGS, box, design_of

NAME = "<b>$x$"
ROOM = {
    "type": "plan",
    "walkable": box(0, 0, 8, 6),
    "doors": {NAME: {"line": line(6, 0, 6, 6)}},
    "exits": {"out": {"line": line(8, 2.5, 8, 3.5), "max_flow": 1}},
    "groups": [{"area": box(0, 0, 5, 6), "count": 30}],
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("room")
    source = {"model": CSM, "scenario": ROOM, "replicates": 3, "output": {"every": 10}}
    pedrun.sweep(source, out=folder, jobs=1)
    return read_results(folder)


def test_the_tables_of_known_runs(results):
    summary = pd.DataFrame(
        {
            "run_id": ["a-r0", "a-r1", "a-r2"],
            "replicate": [0, 1, 2],
            "status": "finished",
            "evacuation_time": [95.0, 105, 100],
            "exit.a.b.count": [10, 20, 0],
            "exit.a.b.flow": [1.0, 2, None],
            "exit.a.b.first_use": [3.0, 4, None],
            "exit.a.b.last_use": [12.0, 14, None],
            "stair.old.count": [1, 1, 1],
        }
    )
    times, use = evacuation_tables(summary, [], results.manifest, 10, precision=0.05)
    # 4.303 * 5 / sqrt(3) = 12.4
    assert times.rows[1] == ["100.0", "87.6 to 112.4", "105.0", "100.0 to unknown", "3", "7"]
    assert "upper end from 72 replicates" in " ".join(times.notes)
    assert use.rows[1:] == [
        ["exit a.b", "10.0", "1.50", "3.5", "13.0"],
        ["stair old", "1.0", "-", "-", "-"],
    ]


def test_a_sweep_prints_them(results, capsys):
    print_results(results.summary, [], results.folder, whole=True)
    text = capsys.readouterr().out
    assert "95th percentile (s)" in text and "95 % of people out (s)" in text
    assert re.search(r"exit out +30\.0 +(1\.0[012]|0\.9[89]) ", text)


def test_the_report_finds_the_queue_at_the_exit(results, tmp_path, monkeypatch):
    monkeypatch.setattr("pedrun.plots.style.PRINT_DPI", 30)
    text = pedrun.report(results.folder.path, out=tmp_path, precision=0.01).read_text()
    assert {"congestion_map", "queue_times"} <= {path.stem for path in tmp_path.glob("*.png")}
    assert "Runs for ± 1 %" in text and NAME not in text and "door &lt;b&gt;$x$" in text
    cells = "1", "exit out", r"7.5, [23].5", r"\d+", r"(\d+)", r"(\d+)"
    first, last = re.search("".join(f"<td>{cell}</td>" for cell in cells), text).groups()
    # 30 people pass at 1 /s, so half of them are still waiting after 15 s.
    assert int(first) <= 6 and 15 <= int(last) <= results.summary["evacuation_time"][0]


@pytest.mark.parametrize("precision", [0, 2, float("nan")])
def test_a_precision_is_a_share(results, precision):
    with pytest.raises(pedrun.InputError, match=r"--precision is .*expected a share"):
        pedrun.report(results.folder.path, precision=precision)


def test_diverged_runs_have_a_column_in_each_table():
    manifest = manifest_of(design_of(yaml.safe_load((CONFIGS / "office.yaml").read_text())))
    runs = {"run_id": ["a-r0", "a-r1", "a-r2"], "replicate": range(3), "evacuation_time": 9.0}
    summary = pd.DataFrame(runs | {"status": ["finished", "diverged", "diverged"]})
    manifest = replace(manifest, keys=[])
    sweep, _ = sweep_rows(summary, [], manifest, 9)
    for head, row in (sweep, evacuation_tables(summary, [], manifest, 9)[0].rows):
        assert (row[head.index("Runs")], row[head.index("Diverged")]) == ("3", "2")
