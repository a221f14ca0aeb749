"""One definition of a jam, wherever jams are counted."""

import logging
import math

import pandas as pd
import pytest

import pedrun
from pedrun.analysis.jams import jammed
from pedrun.analysis.statistics import by_point
from pedrun.selection.runs import read_results
from pedrun.wording.text_tables import sweep_rows

RUNS = [  # status, people inside, mean speed, whether it is a jam
    ("stalled", 5, 0.4, True),
    ("finished", 60, 0.013, True),
    ("finished", 60, -0.001, True),
    ("timeout", 60, 0.013, True),
    ("finished", 60, 0.021, False),
    ("finished", 0, 0.013, False),
    ("timeout", 5, 0.4, False),
    ("timeout", 5, math.nan, False),
    ("diverged", 5, math.nan, False),
    ("failed", math.nan, math.nan, False),
]
# In single file, csm walks at (spacing - diameter) / time_gap: 0.7 m/s with 10 people on 10 m,
# and 0.0125 m/s with 32.
RING = {
    "model": {"type": "csm"},
    "scenario": {"type": "ring", "length": 10},
    "agents": {"desired_speed": 1},
    "time": {"limit": 2},
}


def test_a_jam_is_a_stall_or_a_gridlock():
    summary = pd.DataFrame(RUNS, columns=["status", "agents_inside", "mean_speed", "jam"])
    assert jammed(summary).tolist() == summary["jam"].tolist()
    point = by_point(summary.assign(run_id="a-r0"), [], []).iloc[0]
    assert (point["jams"], point["jammed_or_unfinished"]) == (4, 8)
    assert point["jam_probability"] == 4 / 6


def test_a_gridlock_shows_in_the_table_and_the_report(tmp_path):
    sweep = {"sweep": {"scenario.count": [10, 32]}, "replicates": 2, "output": {"every": 0}}
    summary = pedrun.sweep(RING | sweep, out=tmp_path, jobs=1)
    assert summary["mean_speed"].tolist() == pytest.approx([0.7, 0.7, 0.0125, 0.0125], abs=1e-4)
    (head, *rows), _ = sweep_rows(summary, ["scenario.count"], read_results(tmp_path).manifest, 9)
    assert [row[head.index("Jams")] for row in rows] == ["0", "2"]
    page = pedrun.report(tmp_path).read_text(encoding="utf-8")
    assert 'id="jam_probability_vs_density"' in page
    assert 'id="outcome" class="trouble"' in page
    assert "2 of 4 runs jammed in a gridlock" in page


def test_a_score_card_tells_jams_from_timeouts_and_passes_neither(tmp_path):
    pytest.importorskip("cma")
    door = {"scenario": {"type": "bottleneck", "count": 5}, "time": {"limit": 1}}
    ring = {key: RING[key] for key in ("scenario", "agents", "time")}
    targets = [
        {"scenario": ring, "key": "scenario.count", "metric": "mean_speed", "values": {32: 0.0125}},
        {"scenario": door, "metric": "mean_speed", "values": {1.0: 1.0}, "tolerance": 9},
    ]
    fit = {"model": {"type": "csm"}, "parameters": {"time_gap": [0.99, 1.01]}, "targets": targets}
    card = pedrun.calibrate(fit | {"budget": 4, "check_replicates": 2}, out=tmp_path, jobs=1)
    assert card[["jams", "unfinished", "verdict"]].to_numpy().tolist() == [
        [2, 0, "jams"],
        [0, 2, "unfinished"],
    ]


def test_sensitivity_counts_gridlocks(tmp_path, caplog):
    pytest.importorskip("SALib")
    ranges = {"model.time_gap": [0.9, 1.1], "model.strength": [1, 9]}
    study = RING | {"sweep": {"sensitivity": {"count": 4, "ranges": ranges}}}
    with caplog.at_level(logging.WARNING):
        pedrun.sensitivity(study, out=tmp_path, overrides={"scenario.count": 32}, jobs=1)
    runs = len(pedrun.load(tmp_path))
    assert f"{runs} of {runs} runs jammed" in caplog.text
