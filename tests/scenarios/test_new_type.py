"""A scenario type needs one class and one table entry, and nothing else."""

import pytest

import pedrun
from pedrun.config.section import Number, setting
from pedrun.scenarios.base import Scenario
from pedrun.scenarios.presentation import Presentation
from pedrun.scenarios.ring import Ring
from pedrun.scenarios.table import SCENARIOS


class Lap(Scenario):
    """One person walks round a track."""

    steady = True
    presentation = Presentation(metrics=("lap_time",), labels={"lap_time": "Lap time (s)"})

    length: Number = setting(10.0, "m.", ge=5)

    def layout(self, mean_speed, limit):
        return Ring(type="ring", length=self.length, count=1).layout(mean_speed, limit)

    def metrics(self, measures):
        row = measures.along_x("both")
        return row | {"lap_time": self.length / row["mean_speed"]}


def test_a_new_type_is_run_and_reported(tmp_path, monkeypatch):
    source = {
        "model": {"type": "csm"},
        "scenario": {"type": "lap"},
        "agents": {"desired_speed": 2},
        "time": {"limit": 1},
        "sweep": {"scenario.length": [10, 30]},
        "output": {"every": 0},
    }
    with monkeypatch.context() as patch:
        patch.setitem(SCENARIOS, "lap", Lap)
        summary = pedrun.sweep(source, out=tmp_path, jobs=1)
        assert summary["lap_time"].tolist() == pytest.approx([5, 15], rel=1e-4)
        page = pedrun.report(tmp_path).read_text(encoding="utf-8")
    assert "Lap time (s)" in page
    assert 'id="lap_time_vs_length"' in page
    # A version that does not know the type can still report on the folder.
    assert "Scenario type lap" in pedrun.report(tmp_path).read_text(encoding="utf-8")
