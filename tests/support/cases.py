"""Small scenarios, and ways to run them."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest
import shapely

from pedrun.config.models import MODELS
from pedrun.engine.outcome import perform
from pedrun.scenarios.base import layout_of
from pedrun.studies import scenario_file
from pedrun.studies.expansion import make_design
from pedrun.sweeps.execution import simulate

ROOT = Path(__file__).parents[2]
CONFIGS = ROOT / "configs"
DATA = ROOT.parent / "shared" / "data"

every_model = pytest.mark.parametrize("model", list(MODELS))


def every_model_but(**reasons):
    """Like `every_model`. The models named are known to fail, for these reasons."""
    marks = {name: pytest.mark.xfail(reason=why, strict=True) for name, why in reasons.items()}
    cases = [pytest.param(name, marks=marks.get(name, ())) for name in MODELS]
    return pytest.mark.parametrize("model", cases)


needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"the real data are not in {DATA}")


class Result(NamedTuple):
    row: pd.Series
    people: pd.DataFrame
    series: pd.DataFrame
    frames: pd.DataFrame
    walkable: shapely.Geometry

    def stays_inside(self):
        """Every stored centre, and every straight move between two of them."""
        frames = self.frames.sort_values(["id", "frame"])
        paths = [
            shapely.LineString(own[["x", "y"]]) for _, own in frames.groupby("id") if len(own) > 1
        ]
        return bool(shapely.covers(self.walkable, paths).all())


def box(x0, y0, x1, y1):
    return shapely.box(x0, y0, x1, y1).wkt


def design_of(source, overrides=None):
    return make_design(scenario_file.load(source, overrides))


def run_one(model, scenario, *, every=1, replicate=0, **sections):
    """One run in this process. A scenario without a type is a floor plan."""
    model = {"type": model} if isinstance(model, str) else model
    source = {"model": model, "scenario": {"type": "plan"} | scenario, **sections}
    return result_of(design_of(source | {"replicates": replicate + 1})[replicate], every)


def result_of(run, every=1):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.parquet") if every else None
        outcome = perform(run, path, every)
        assert outcome.row["status"] != "failed", outcome.row["reason"]
        frames = pd.read_parquet(path) if every else pd.DataFrame()
    tables = pd.DataFrame(outcome.people), pd.DataFrame(outcome.series)
    return Result(pd.Series(outcome.row), *tables, frames, layout_of(run.point.settings).walkable)


def summary_of(source, overrides=None):
    """A sweep's summary, with nothing stored. A name stands for a shipped file."""
    plan = design_of(CONFIGS / f"{source}.yaml" if isinstance(source, str) else source, overrides)
    summary = simulate(list(plan), jobs=1)
    for k, key in enumerate(plan.keys):
        summary[key] = [run.point.values[k] for run in plan]
    return summary
